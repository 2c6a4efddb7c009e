import type { GpsTime } from '#gps';
import { blockStart, NO_STATIONS, type StationSet, type Track, unpackCopies } from '#health';
import type { BlockRow } from '../log/frames.js';
import { query, type Sql } from '../database/sql.js';
import { storableTime } from '../database/snapshot.js';

/** A station tracks a signal while it has had a valid frame of it within this long. */
export const TRACKING_SECONDS = 30;

export interface Reception extends Track {
  readonly time: GpsTime;
  readonly stations: StationSet;
}

/** The valid frames of every satellite that bear on who tracks what at the times from `first` to `last`. */
export async function readReceptions(sql: Sql, first: GpsTime, last = first): Promise<Reception[]> {
  const [after, until] = [storableTime(first) - TRACKING_SECONDS, storableTime(last)];
  const rows = await query<BlockRow & { frames: Buffer }>(
    sql,
    'SELECT prn, signal, starts, frames FROM frame_block WHERE starts BETWEEN $1 AND $2',
    [blockStart(after + 1), until],
  );
  return rows.flatMap(({ prn, signal, starts, frames }) =>
    unpackCopies({ prn, signal, start: starts }, frames)
      .filter(({ valid, mislabelled, time }) => valid && !mislabelled && time > after && time <= until)
      .map(({ time, stations }) => ({ prn, signal, time, stations })),
  );
}

/** The stations that track each satellite at a time. */
export async function readWitnesses(sql: Sql, at: GpsTime): Promise<Map<number, StationSet>> {
  const witnesses = new Map<number, StationSet>();
  for (const { prn, stations } of await readReceptions(sql, at)) {
    witnesses.set(prn, (witnesses.get(prn) ?? NO_STATIONS) | stations);
  }
  return witnesses;
}
