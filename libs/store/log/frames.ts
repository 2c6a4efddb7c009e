import type { GpsTime } from '#gps';
import { blockAddress, type BlockAddress, type Copy, packCopies, unpackCopies } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import { blockColumns, type BlockRow, keyOfRow, lookUpBlocks } from '../tables/blocks.js';
import { createPartitions } from './partitions.js';

/** The frames of those blocks that have any, by `blockKey`. */
export async function readFrames(sql: Sql, keys: readonly number[]): Promise<Map<number, Copy[]>> {
  const rows = await lookUpBlocks<BlockRow & { frames: Buffer }>(sql, 'frame_block', keys);
  return new Map(rows.map((row) => [keyOfRow(row), unpackCopies({ ...row, start: row.starts }, row.frames)]));
}

/** Every satellite's frames in the blocks that begin at these times. */
export async function readAllFrames(
  sql: Sql,
  starts: readonly GpsTime[],
): Promise<(BlockAddress & { copies: Copy[] })[]> {
  const rows = await query<BlockRow & { frames: Buffer }>(sql, 'SELECT * FROM frame_block WHERE starts = ANY ($1)', [
    starts,
  ]);
  return rows.map(({ prn, signal, starts: start, frames }) => ({
    prn,
    signal,
    start,
    copies: unpackCopies({ prn, signal, start }, frames),
  }));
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
