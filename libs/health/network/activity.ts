import { FRAME_SECONDS, type GpsTime, type Signal } from '#gps';
import { BLOCK_SECONDS, blockStart, type Copy } from '../frames/blocks.js';
import { isIntact } from '../frames/screening.js';
import { NO_STATIONS, type StationSet, unionOfRuns } from '../model/stations.js';

/** For each slot of a block, the stations that have a valid frame of one kind of signal from any satellite. */
export type Activity = StationSet[];

export function noActivity(signal: Signal): Activity {
  return new Array<StationSet>(BLOCK_SECONDS / FRAME_SECONDS[signal]).fill(NO_STATIONS);
}

export function activityIndex(signal: Signal, time: GpsTime): number {
  return indexOf(time, FRAME_SECONDS[signal]);
}

function indexOf(time: GpsTime, slotSeconds: number): number {
  return Math.floor((time - blockStart(time)) / slotSeconds);
}

export function noteActivity(activity: Activity, signal: Signal, copies: readonly Copy[]): void {
  const [slotSeconds, unite] = [FRAME_SECONDS[signal], unionOfRuns()];
  for (const copy of copies) {
    if (copy.mislabelled !== undefined || !isIntact(copy)) continue;
    const index = indexOf(copy.time, slotSeconds);
    activity[index] = unite(activity[index], copy.stations);
  }
}
