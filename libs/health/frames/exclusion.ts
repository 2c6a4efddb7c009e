import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { Period } from '../model/verdict.js';
import type { Copy } from './blocks.js';

/** Stations whose frames of a period an operator has retracted or quarantined. */
export interface ExcludedStations extends Period {
  readonly stations: StationSet;
}

/** The copies as they would be if those frames had never come. */
export function withoutExcluded(copies: readonly Copy[], excluded: readonly ExcludedStations[]): readonly Copy[] {
  return excluded.length === 0 ? copies : narrow(copies, (copy) => ~excludedFrom(copy, excluded));
}

export function onlyExcluded(copies: readonly Copy[], excluded: readonly ExcludedStations[]): readonly Copy[] {
  return excluded.length === 0 ? [] : narrow(copies, (copy) => excludedFrom(copy, excluded));
}

function excludedFrom({ time }: Copy, excluded: readonly ExcludedStations[]): StationSet {
  return excluded.reduce(
    (all, { from, to, stations }) => (from <= time && time < to ? all | stations : all),
    NO_STATIONS,
  );
}

function narrow(copies: readonly Copy[], maskOf: (copy: Copy) => StationSet): Copy[] {
  return copies
    .map((copy) => ({ ...copy, stations: copy.stations & maskOf(copy) }))
    .filter(({ stations }) => stations !== NO_STATIONS);
}
