import type { GpsTime, Signal } from '#gps';
import { blockAddress, blockKey, type Copy, packCopies, unpackCopies } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import { createPartitions } from './partitions.js';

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

/** The frames of those blocks that have any, by `blockKey`. */
export async function readFrames(sql: Sql, keys: readonly number[]): Promise<Map<number, Copy[]>> {
  const rows = await lookUpBlocks<BlockRow & { frames: Buffer }>(sql, 'frame_block', keys);
  return new Map(rows.map((row) => [keyOfRow(row), unpackCopies({ ...row, start: row.starts }, row.frames)]));
}

export async function writeFrames(sql: Sql, blocks: ReadonlyMap<number, readonly Copy[]>): Promise<void> {
  if (blocks.size === 0) return;
  const keys = [...blocks.keys()];
  await createPartitions(
    sql,
    keys.map((key) => blockAddress(key).start),
  );
  // pg sends one buffer as it is, but would spell out an array of them in hex.
  const packed = [...blocks].map(([key, copies]) => packCopies(blockAddress(key).start, copies));
  let end = 1;
  const ranges = columns(
    packed,
    ({ length }) => (end += length) - length,
    ({ length }) => length,
  );
  await query(
    sql,
    `INSERT INTO frame_block (prn, signal, starts, frames)
     SELECT prn, signal, starts, substr($6::bytea, first, length)
     FROM unnest($1::smallint[], $2::text[], $3::int[], $4::int[], $5::int[]) AS new (prn, signal, starts, first, length)
     ON CONFLICT (prn, signal, starts) DO UPDATE SET frames = excluded.frames`,
    [...blockColumns(keys), ...ranges, Buffer.concat(packed)],
  );
}
