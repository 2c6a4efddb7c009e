import type { GpsTime } from '#gps';
import { type Interval, type Subject } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import { readIntervals } from '../tables/intervals.js';
import { storableTime } from '../database/snapshot.js';

/** An interval without its stations, which are most of its cost in a large network. */
export type IntervalOutline = Omit<Interval, 'joins' | 'sources'>;

/** One subject of one satellite, at a time. */
export interface SubjectAt {
  readonly prn: number;
  readonly subject: Subject;
  readonly at: GpsTime;
}

const WANTED = 'unnest($1::smallint[], $2::text[], $3::int[]) WITH ORDINALITY AS wanted (prn, subject, at, position)';

/** For each, the last interval that had begun by its time, whether or not it has ended. */
export async function readLastIntervals(
  sql: Sql,
  wanted: readonly SubjectAt[],
  {
    knownAt,
    healthyOnly = false,
    confirmedOnly = false,
  }: { knownAt?: Date; healthyOnly?: boolean; confirmedOnly?: boolean },
): Promise<(IntervalOutline | undefined)[]> {
  const found = wanted.map((): IntervalOutline | undefined => undefined);
  if (wanted.length === 0) return found;
  const parameters = columns(
    wanted,
    ({ prn }) => prn,
    ({ subject }) => subject,
    ({ at }) => storableTime(at),
  );
  const begun = `prn = wanted.prn AND subject = wanted.subject AND starts <= wanted.at
    ${healthyOnly ? "AND status = 'healthy'" : ''} ${confirmedOnly ? 'AND confirmed' : ''}`;

  if (!knownAt) {
    const rows = await query<IntervalOutline & { index: number }>(
      sql,
      `SELECT (position - 1)::int AS index, found.* FROM ${WANTED}, LATERAL (
         SELECT prn, subject, starts AS from, ends AS to, status, basis, reasons, decided_by AS "decidedBy", confirmed
         FROM health_interval WHERE ${begun} ORDER BY starts DESC LIMIT 1) found`,
      parameters,
    );
    for (const row of rows) found[row.index] = row;
    return found;
  }

  const starts = await query<{ index: number; prn: number; subject: Subject; from: GpsTime }>(
    sql,
    `SELECT * FROM (SELECT (position - 1)::int AS index, prn, subject, greatest(
       (SELECT starts FROM health_interval WHERE ${begun} AND known_from <= $4 ORDER BY starts DESC LIMIT 1),
       (SELECT max(starts) FROM superseded_interval WHERE ${begun} AND known_from <= $4 AND known_to > $4)
     ) AS from FROM ${WANTED} OFFSET 0) found WHERE "from" IS NOT NULL`,
    [...parameters, knownAt],
  );
  const scopes = starts.map((start) => ({ ...start, to: start.from + 1 }));
  (await readIntervals(sql, scopes, { knownAt })).forEach(([interval], position) => {
    found[starts[position].index] = interval;
  });
  return found;
}
