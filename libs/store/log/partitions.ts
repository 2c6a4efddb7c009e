import { type GpsTime, weekOf } from '#gps';
import { query, type Sql, write } from '../database/sql.js';

/** With one for each week, frames scattered over all of GPS time would make more than a transaction can lock. */
const PARTITION_WEEKS = 4;

/** A partition is named after its first week. */
function partitionOf(time: GpsTime): number {
  return weekOf(time) - (weekOf(time) % PARTITION_WEEKS);
}

/** Adds those that frames of these times need. The functions of the database do so with the rights of the tables' owner. */
export async function createPartitions(sql: Sql, times: readonly GpsTime[]): Promise<void> {
  await write(
    sql,
    `SELECT add_frame_partition(week, $2) FROM unnest($1::int[]) AS week WHERE to_regclass('frame_block_' || week) IS NULL`,
    [[...new Set(times.map(partitionOf))], PARTITION_WEEKS],
  );
}

const DELETE_AT_ONCE = 20_000;

/** Drops some of the frames before a time, few enough for one transaction. Returns whether more may be left. */
export async function dropFramesBefore(sql: Sql, time: GpsTime): Promise<boolean> {
  const partitions = await query<{ name: string }>(
    sql,
    `SELECT relname AS name FROM pg_inherits JOIN pg_class ON oid = inhrelid WHERE inhparent = 'frame_block'::regclass`,
  );
  const expired = partitions.map(({ name }) => Number(/\d+$/.exec(name)?.[0])).find((week) => week < partitionOf(time));
  if (expired !== undefined) {
    await write(sql, 'SELECT drop_frame_partition($1)', [expired]);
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
