import type { GpsTime, Signal } from '#gps';
import { blockAddress, blockKey } from '#health';
import { columns, query, type Sql } from '../database/sql.js';

// Looking up the rows of any table that has one for each block of each track.

export interface BlockRow {
  readonly prn: number;
  readonly signal: Signal;
  readonly starts: GpsTime;
}

/** The parameters of `BLOCKS`. */
export function blockColumns(keys: readonly number[]): unknown[] {
  return columns(
    keys.map(blockAddress),
    ({ prn }) => prn,
    ({ signal }) => signal,
    ({ start }) => start,
  );
}

export const BLOCKS = 'unnest($1::smallint[], $2::text[], $3::int[]) AS wanted (prn, signal, starts)';

/**
 * Looks each block up by its key. OFFSET keeps the planner from scanning the table instead, and the bounds keep it from
 * planning for every partition.
 */
export async function lookUpBlocks<Row extends BlockRow>(
  sql: Sql,
  table: string,
  keys: readonly number[],
): Promise<Row[]> {
  if (keys.length === 0) return [];
  const starts = keys.map((key) => blockAddress(key).start);
  return query(
    sql,
    `SELECT found.* FROM ${BLOCKS}, LATERAL (SELECT * FROM ${table}
       WHERE prn = wanted.prn AND signal = wanted.signal AND starts = wanted.starts AND starts BETWEEN $4 AND $5 OFFSET 0) found`,
    [...blockColumns(keys), starts.reduce((a, b) => Math.min(a, b)), starts.reduce((a, b) => Math.max(a, b))],
  );
}

export function keyOfRow({ prn, signal, starts }: BlockRow): number {
  return blockKey(prn, signal, starts);
}
