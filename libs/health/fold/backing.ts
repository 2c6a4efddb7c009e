import type { GpsTime } from '#gps';
import type { SlotStations } from '../frames/screening.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';

/** Who has lately had some evidence: newest first, each station at the last slot in which it did. */
export type Backing = readonly SlotStations[];

/** Adds one slot's evidence, and forgets what is from before `since`. */
export function renew(backing: Backing, time: GpsTime, stations: StationSet, since: GpsTime): Backing {
  // Nearly always the same stations as last time.
  if (backing.length === 0 || (backing.length === 1 && backing[0].stations === stations)) return [{ time, stations }];
  let renewed = [{ time, stations }];
  for (const each of backing) {
    const others = each.time < since || each.stations === stations ? NO_STATIONS : each.stations & ~stations;
    if (others !== NO_STATIONS) renewed = renewed.concat({ time: each.time, stations: others });
  }
  return renewed;
}

export function without(backing: Backing, stations: StationSet): Backing {
  return backing
    .map((each) => ({ time: each.time, stations: each.stations & ~stations }))
    .filter((each) => each.stations !== NO_STATIONS);
}

export function backersSince(backing: Backing, since: GpsTime): StationSet {
  let backers = NO_STATIONS;
  for (const { time, stations } of backing) if (time >= since) backers |= stations;
  return backers;
}
