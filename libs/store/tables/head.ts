import type { GpsTime } from '#gps';
import { type Head, HeadEntity } from '../database/entities.js';
import { query, type Sql, write } from '../database/sql.js';

// Every transaction and every question reads this row, and building a query for the entity costs more than running it.
const FIELDS = Object.entries(HeadEntity.options.columns).map(([field, { name = field }]) => ({
  field: field as keyof Head,
  name,
}));
const COLUMNS = FIELDS.map(({ field, name }) => `${name} AS "${field}"`).join();
const SELECT = `SELECT ${COLUMNS} FROM head`;
const UPDATE = `UPDATE head SET ${FIELDS.map(({ name }, index) => `${name} = $${index + 1}`).join()}`;

export async function readHead(sql: Sql): Promise<Head> {
  return (await query<Head>(sql, SELECT))[0];
}

export interface LockedHead {
  readonly head: Head;
  /** Names the last transaction that wrote the row, as every one of the projection does. */
  readonly lastCommitted: string;
  /** The name of this one. */
  readonly transaction: string;
}

/** A server that has taken over may use the ids of transactions that it never received, so a name holds its start too. */
const LOCK = `SELECT ${COLUMNS}, concat_ws(' ', xmin, pg_postmaster_start_time()) AS "lastCommitted",
  concat_ws(' ', txid_current() % $1, pg_postmaster_start_time()) AS transaction FROM head FOR UPDATE`;

/** Waits for the projection's lock, which the transaction then holds. */
export async function lockHead(sql: Sql): Promise<LockedHead> {
  // `xmin` has only the lower 32 bits of an id.
  const [{ lastCommitted, transaction, ...head }] = await query<Head & Omit<LockedHead, 'head'>>(sql, LOCK, [2 ** 32]);
  return { head, lastCommitted, transaction };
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
