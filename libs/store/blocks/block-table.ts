import { type GpsTime, HOUR_SECONDS } from '#gps';
import { blockAddress, hourOf, type Period } from '#health';
import { query, type Sql, write } from '../database/sql.js';
import { blockColumns, BLOCKS, boundsOf, hourKeyOf } from './keys.js';
import { type Blocks, keysIn, type StoredRow, unpackRow } from './packed-hour.js';

/** A table that holds some bytes for each block of each track. An hour of a track is all loose, or one packed row. */
export interface BlockTable<Value = unknown, Row extends StoredRow = StoredRow> {
  readonly name: string;
  /** The column of the bytes. */
  readonly column: string;
  /** The other columns and their types. They sum up a row's blocks, so that SQL can find the rows that matter. */
  readonly summary: Readonly<Record<string, string>>;
  /** `keys` are those of the row's blocks, in order. */
  summarise(keys: readonly number[], valueAt: (key: number) => Value): object;
  /** A block that is not stored has no bytes. */
  decode(key: number, bytes: Buffer | undefined): Value;
  encode(key: number, value: Value): Buffer | undefined;
  /** Also of a row that version 0.1.0 wrote. */
  bytesOf(row: Row): Buffer;
}

export function blocksIn<Row extends StoredRow>(table: BlockTable<unknown, Row>, row: Row): Blocks {
  return unpackRow(row, table.bytesOf(row));
}

/**
 * The rows that hold these blocks. OFFSET keeps the planner from scanning the table instead of looking each up, and the
 * bounds keep it from planning for every partition.
 */
export async function lookUpRows<Row extends StoredRow>(
  sql: Sql,
  table: BlockTable<unknown, Row>,
  keys: readonly number[],
): Promise<Row[]> {
  if (keys.length === 0) return [];
  const wanted = new Set(keys);
  const all = [...new Set([...wanted, ...keys.map(hourKeyOf)])];
  return query(
    sql,
    `SELECT found.* FROM unnest($1::smallint[], $2::text[], $3::int[]) WITH ORDINALITY AS wanted (prn, signal, starts, position),
       LATERAL (SELECT * FROM ${table.name} WHERE prn = wanted.prn AND signal = wanted.signal AND starts = wanted.starts
         AND starts BETWEEN $4 AND $5 AND (position <= $6 OR blocks IS NOT NULL) OFFSET 0) found`,
    [...blockColumns(all), ...boundsOf(all), wanted.size],
  );
}

/** All rows of some hours of tracks, each given by its first block. */
export async function lookUpHours<Row extends StoredRow>(
  sql: Sql,
  table: BlockTable<unknown, Row>,
  hourKeys: readonly number[],
): Promise<Row[]> {
  if (hourKeys.length === 0) return [];
  return query(
    sql,
    `SELECT found.* FROM ${BLOCKS}, LATERAL (SELECT * FROM ${table.name} WHERE prn = wanted.prn AND signal = wanted.signal
       AND starts >= wanted.starts AND starts < wanted.starts + ${HOUR_SECONDS}::bigint
       AND starts >= $4 AND starts < $5::bigint + ${HOUR_SECONDS} OFFSET 0) found`,
    [...blockColumns(hourKeys), ...boundsOf(hourKeys)],
  );
}

/** Those of the blocks that the table holds. */
export async function readBlocks(sql: Sql, table: BlockTable, keys: readonly number[]): Promise<Blocks> {
  const wanted = new Set(keys);
  const rows = await lookUpRows(sql, table, keys);
  return new Map(rows.flatMap((row) => [...blocksIn(table, row)].filter(([key]) => wanted.has(key))));
}

/** The blocks of every track that begin at these times. `condition` is SQL that a row must meet. */
export async function readBlocksAt(
  sql: Sql,
  table: BlockTable,
  starts: readonly GpsTime[],
  condition = 'true',
): Promise<Blocks> {
  if (starts.length === 0) return new Map();
  const wanted = new Set(starts);
  const rows = await query<StoredRow>(
    sql,
    `SELECT * FROM ${table.name} WHERE starts = ANY ($2) AND (starts = ANY ($1) OR blocks IS NOT NULL) AND ${condition}`,
    [starts, [...new Set([...starts, ...starts.map(hourOf)])]],
  );
  return new Map(
    rows.flatMap((row) => [...blocksIn(table, row)].filter(([key]) => wanted.has(blockAddress(key).start))),
  );
}

/** The keys of the blocks of every track that begin in a period. */
export async function readKeysIn(sql: Sql, table: BlockTable, { from, to }: Period): Promise<number[]> {
  const rows = await query<StoredRow>(
    sql,
    `SELECT prn, signal, starts, blocks FROM ${table.name} WHERE starts >= $1 AND starts < $2`,
    [hourOf(from), to],
  );
  return rows.flatMap(keysIn).filter((key) => blockAddress(key).start >= from && blockAddress(key).start < to);
}

export interface NewRow {
  readonly key: number;
  /** As `StoredRow.blocks`. */
  readonly mask: number | null;
  readonly bytes: Buffer;
  readonly summary: object;
}

/** Removes the rows with the keys `gone`, and then adds or replaces others. */
export async function writeRows(
  sql: Sql,
  { name, column, summary }: BlockTable,
  gone: readonly number[],
  rows: readonly NewRow[],
): Promise<void> {
  if (gone.length > 0) {
    await write(
      sql,
      `DELETE FROM ${name} WHERE (prn, signal, starts) IN (SELECT * FROM ${BLOCKS}) AND starts BETWEEN $4 AND $5`,
      [...blockColumns(gone), ...boundsOf(gone)],
    );
  }
  if (rows.length === 0) return;
  // pg sends one buffer as it is, but would spell out an array of them in hex.
  let end = 1;
  const described = rows.map(({ key, mask, bytes: { length }, summary }) => {
    const { prn, signal, start } = blockAddress(key);
    return { prn, signal, starts: start, blocks: mask, first: (end += length) - length, length, ...summary };
  });
  const others = ['blocks', ...Object.keys(summary)];
  const types = Object.entries(summary).map(([field, type]) => `, ${field} ${type}`);
  await write(
    sql,
    `INSERT INTO ${name} (prn, signal, starts, ${column}, ${others.join()})
       SELECT prn, signal, starts, substr($2::bytea, first, length), ${others.join()} FROM json_to_recordset($1)
         AS new (prn smallint, signal text, starts int, blocks int, first int, length int ${types.join('')})
       ON CONFLICT (prn, signal, starts) DO UPDATE SET ${[column, ...others].map((field) => `${field} = excluded.${field}`).join()}`,
    [JSON.stringify(described), Buffer.concat(rows.map(({ bytes }) => bytes))],
  );
}
