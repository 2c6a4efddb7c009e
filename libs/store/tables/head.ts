import type { GpsTime } from '#gps';
import { type Head, HeadEntity } from '../database/entities.js';
import { query, type Sql, write } from '../database/sql.js';

// Every transaction and every question reads this row, and building a query for the entity costs more than running it.
const FIELDS = Object.entries(HeadEntity.options.columns).map(([field, { name = field }]) => ({
  field: field as keyof Head,
  name,
}));
const SELECT = `SELECT ${FIELDS.map(({ field, name }) => `${name} AS "${field}"`).join()} FROM head`;
const UPDATE = `UPDATE head SET ${FIELDS.map(({ name }, index) => `${name} = $${index + 1}`).join()}`;

export async function readHead(sql: Sql): Promise<Head> {
  return (await query<Head>(sql, SELECT))[0];
}

/** Waits for the projection's lock, which the transaction then holds. */
export async function lockHead(sql: Sql): Promise<Head> {
  return (await query<Head>(sql, `${SELECT} FOR UPDATE`))[0];
}

export async function writeHead(sql: Sql, head: Head): Promise<void> {
  await write(
    sql,
    UPDATE,
    FIELDS.map(({ field }) => head[field]),
  );
}

/** The newest observation and the last transition, as they stood at some time. */
export async function readHeadAsKnown(sql: Sql, knownAt: Date): Promise<Pick<Head, 'latest' | 'cursor'>> {
  const [revision] = await query<{ latest: GpsTime | null; cursor: string }>(
    sql,
    'SELECT latest, cursor FROM revision WHERE recorded_at <= $1 ORDER BY recorded_at DESC LIMIT 1',
    [knownAt],
  );
  return revision ?? { latest: null, cursor: '0' };
}

/** Differs after every commit that could change an answer about now. */
export async function readCommitMark(sql: Sql): Promise<string> {
  const [{ mark }] = await query<{ mark: string }>(
    sql,
    "SELECT concat_ws(' ', revision, heartbeat_at, (SELECT count(*) + count(lifted_at) FROM set_aside)) AS mark FROM head",
  );
  return mark;
}
