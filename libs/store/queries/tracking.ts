import type { GpsTime } from '#gps';
import {
  BLOCK_SECONDS,
  blockStart,
  NO_STATIONS,
  type SiteMap,
  splitPeriod,
  type StationSet,
  type Track,
} from '#health';
import { type Sql } from '../database/sql.js';
import { storableTime } from '../database/snapshot.js';
import type { Head } from '../database/entities.js';
import { readCountedFrames } from '../log/counted-frames.js';
import { readAllFrames } from '../log/frames.js';
import { readSiteMap } from '../tables/site-maps.js';

/** A station tracks a signal while it has had a valid frame of it within this long. */
export const TRACKING_SECONDS = 30;

export interface Reception extends Track {
  readonly time: GpsTime;
  readonly stations: StationSet;
}

/** The valid frames of every satellite that bear on who tracks what at the times from `first` to `last`. With `siteMap`, only those that have a vote. */
export async function readReceptions(sql: Sql, first: GpsTime, last = first, siteMap?: SiteMap): Promise<Reception[]> {
  const [after, until] = [storableTime(first) - TRACKING_SECONDS, storableTime(last)];
  const starts = splitPeriod({ from: blockStart(after + 1), to: until + 1 }, BLOCK_SECONDS).map(({ from }) => from);
  const blocks = await (siteMap ? readCountedFrames(sql, starts, siteMap) : readAllFrames(sql, starts));
  return blocks.flatMap(({ prn, signal, copies }) =>
    copies
      .filter(({ valid, mislabelled, time }) => valid && !mislabelled && time > after && time <= until)
      .map(({ time, stations }) => ({ prn, signal, time, stations })),
  );
}

/** The stations that track each satellite at a time. */
export async function readWitnesses(sql: Sql, at: GpsTime, head: Head): Promise<Map<number, StationSet>> {
  const witnesses = new Map<number, StationSet>();
  for (const { prn, stations } of await readReceptions(sql, at, at, await readSiteMap(sql, head))) {
    witnesses.set(prn, (witnesses.get(prn) ?? NO_STATIONS) | stations);
  }
  return witnesses;
}
