import { type GpsTime, gpsTime, weekOf } from '#gps';
import { query, type Sql } from '../database/sql.js';

/** With one for each week, frames scattered over all of GPS time would make more than a transaction can lock. */
const PARTITION_WEEKS = 4;

/** A partition is named after its first week. */
function partitionOf(time: GpsTime): number {
  return weekOf(time) - (weekOf(time) % PARTITION_WEEKS);
}

/** Attaching a table, unlike creating it as a partition, does not block readers. */
export async function createPartitions(sql: Sql, times: readonly GpsTime[]): Promise<void> {
  const weeks = new Set(times.map(partitionOf));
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
