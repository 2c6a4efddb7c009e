import type { GpsTime, Signal } from '#gps';
import { type Copy, type Period, unpackCopies } from '#health';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql } from '../database/sql.js';

/** The first starts of blocks that hold frames. The index leaps over the time between them. */
export async function readNextBlockStarts(
  sql: Sql,
  prn: number,
  signals: readonly Signal[],
  { from, to }: Period,
  limit: number,
): Promise<GpsTime[]> {
  const rows = await query<{ starts: GpsTime }>(
    sql,
    `SELECT DISTINCT starts FROM unnest($2::text[]) AS wanted (signal), LATERAL (
       SELECT starts FROM frame_block WHERE prn = $1 AND signal = wanted.signal AND starts BETWEEN $3 AND $4
       ORDER BY starts LIMIT $5) found
     ORDER BY starts LIMIT $5`,
    [prn, signals, from, storableTime(to), limit],
  );
  return rows.map(({ starts }) => starts);
}

/** The starts are constants to the planner, which then opens only their weeks' partitions. */
export async function readBlocksAt(
  sql: Sql,
  prn: number,
  signals: readonly Signal[],
  starts: GpsTime[],
): Promise<Copy[][]> {
  const rows = await query<{ signal: Signal; start: GpsTime; frames: Buffer }>(
    sql,
    'SELECT signal, starts AS start, frames FROM frame_block WHERE prn = $1 AND signal = ANY ($2) AND starts = ANY ($3)',
    [prn, signals, starts],
  );
  return rows.map(({ signal, start, frames }) => unpackCopies({ prn, signal, start }, frames));
}
