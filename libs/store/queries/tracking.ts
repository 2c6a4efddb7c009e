import type { GpsTime } from '#gps';
import { BLOCK_SECONDS, blockStart, NO_STATIONS, splitPeriod, type StationSet, type Track } from '#health';
import { type Sql } from '../database/sql.js';
import { storableTime } from '../database/snapshot.js';
import { readAllFrames } from '../log/frames.js';

/** A station tracks a signal while it has had a valid frame of it within this long. */
export const TRACKING_SECONDS = 30;

export interface Reception extends Track {
  readonly time: GpsTime;
  readonly stations: StationSet;
}

/** The valid frames of every satellite that bear on who tracks what at the times from `first` to `last`. */
export async function readReceptions(sql: Sql, first: GpsTime, last = first): Promise<Reception[]> {
  const [after, until] = [storableTime(first) - TRACKING_SECONDS, storableTime(last)];
  const starts = splitPeriod({ from: blockStart(after + 1), to: until + 1 }, BLOCK_SECONDS).map(({ from }) => from);
  return (await readAllFrames(sql, starts)).flatMap(({ prn, signal, copies }) =>
    copies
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
