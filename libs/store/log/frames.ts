import { type GpsTime, gpsTime, type Signal, weekOf } from '#gps';
import { blockAddress, blockKey, type Copy, packCopies, unpackCopies } from '#health';
import { columns, query, type Sql } from '../database/sql.js';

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
  await createPartitions(sql, new Set(keys.map((key) => partitionOf(blockAddress(key).start))));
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

/** With one for each week, frames scattered over all of GPS time would make more than a transaction can lock. */
const PARTITION_WEEKS = 4;

/** A partition is named after its first week. */
function partitionOf(time: GpsTime): number {
  return weekOf(time) - (weekOf(time) % PARTITION_WEEKS);
}

/** Attaching a table, unlike creating it as a partition, does not block readers. */
async function createPartitions(sql: Sql, weeks: ReadonlySet<number>): Promise<void> {
  const missing = await query<{ week: number }>(
    sql,
    `SELECT week FROM unnest($1::int[]) AS week WHERE to_regclass('frame_block_' || week) IS NULL`,
    [[...weeks]],
  );
  for (const { week } of missing) {
    await query(
      sql,
      `CREATE TABLE frame_block_${week} (LIKE frame_block INCLUDING ALL) WITH (fillfactor = 80, toast_tuple_target = 8160);
       ALTER TABLE frame_block ATTACH PARTITION frame_block_${week}
         FOR VALUES FROM (${gpsTime(week, 0)}) TO (${gpsTime(week + PARTITION_WEEKS, 0)})`,
    );
  }
}

const DELETE_AT_ONCE = 20_000;

/** Drops some of the frames before a time, few enough for one transaction. Returns whether more may be left. */
export async function dropFramesBefore(sql: Sql, time: GpsTime): Promise<boolean> {
  const partitions = await query<{ name: string }>(
    sql,
    `SELECT relname AS name FROM pg_inherits JOIN pg_class ON oid = inhrelid WHERE inhparent = 'frame_block'::regclass`,
  );
  const expired = partitions.find(({ name }) => Number(/\d+$/.exec(name)?.[0]) < partitionOf(time));
  if (expired) {
    await query(sql, `DROP TABLE ${expired.name}`);
    return true;
  }
  const deleted = await query(
    sql,
    `DELETE FROM frame_block WHERE starts < $1 AND (prn, signal, starts) IN
       (SELECT prn, signal, starts FROM frame_block WHERE starts < $1 LIMIT ${DELETE_AT_ONCE}) RETURNING true`,
    [time],
  );
  return deleted.length === DELETE_AT_ONCE;
}
