import { type Decision, type Exclusion, Roster, type Terms } from '#health';
import { storableTime } from '../database/snapshot.js';
import { columns, query, type Sql, write } from '../database/sql.js';

export type StoredDecision = Decision & {
  readonly note: string;
  readonly author: string;
  readonly recordedAt: Date;
  readonly isApplied: boolean;
};

/** All of them, in the order in which they were made. People make them, so they are few. */
export async function readDecisions(sql: Sql): Promise<StoredDecision[]> {
  const rows = await query<Omit<StoredDecision, keyof Terms> & { terms: Terms }>(
    sql,
    `SELECT id, station, terms, note, author, recorded_at AS "recordedAt", applied_at IS NOT NULL AS "isApplied"
     FROM decision ORDER BY id`,
  );
  return rows.map(({ terms, ...row }) => ({ ...row, ...terms }));
}

/** With `applied`, only as far as the projection has taken the decisions up. */
export async function readRoster(sql: Sql, which: 'all' | 'applied' = 'all'): Promise<Roster> {
  return new Roster((await readDecisions(sql)).filter(({ isApplied }) => isApplied || which === 'all'));
}

/** A condition in SQL. With no exclusions, which is usual, `name` is never worked out. */
export function notExcluded(name: string, time: string): string {
  return `(NOT EXISTS (SELECT FROM exclusion) OR NOT EXISTS (
    SELECT FROM exclusion WHERE exclusion.name = ${name} AND exclusion.starts <= ${time} AND ${time} < exclusion.ends))`;
}

export const RECORD_COUNTS = notExcluded("record.body->>'station'", 'record.time');

export async function writeExclusions(sql: Sql, exclusions: readonly Exclusion[]): Promise<void> {
  await write(sql, 'DELETE FROM exclusion');
  await write(
    sql,
    'INSERT INTO exclusion SELECT * FROM unnest($1::text[], $2::int[], $3::int[])',
    columns(
      exclusions,
      ({ name }) => name,
      ({ from }) => storableTime(from),
      ({ to }) => storableTime(to),
    ),
  );
}
