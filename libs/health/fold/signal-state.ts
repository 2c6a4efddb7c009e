import type { Bits, GpsTime, Signal } from '#gps';
import { type Indication, NONE } from '../rules/indication.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { FrameMark, Reason } from '../model/verdict.js';

/** An indication, with the frames and stations that are its latest evidence. */
export interface Condition {
  readonly reason: Reason;
  readonly rank: Indication['rank'];
  readonly time: GpsTime;
  readonly marks: readonly FrameMark[];
  readonly stations: StationSet;
}

/** The latest reception of one part of a set. */
export interface Part {
  readonly time: GpsTime;
  readonly fields: Bits;
  readonly stations: StationSet;
  readonly conditions: readonly Condition[];
}

/**
 * All that the fold remembers of a signal. It is stored as JSON at the end of each block, and it forgets quickly, so
 * that the effect of a late frame dies out. Apart from `parts`, its lists are replaced and never changed.
 */
export interface SignalState {
  lastSlot: GpsTime;
  /** The stations that reported the last slot, and the one just before it. */
  stationsReporting: StationSet;
  stationsBefore: StationSet;
  /** The last frame that could be read for fields, and its stations. */
  lastRead: GpsTime;
  stationsRead: StationSet;
  failureRun: number;
  readonly parts: (Part | null)[];
  /** One consistent set has arrived. */
  complete: boolean;
  /** CNAV: the carrier bits of the last consistent set. */
  setHealth: number | null;
  /** During a cutover, the set that is being replaced. */
  outgoingSet: readonly Bits[] | null;
  /** By agreement: since when the parts have disagreed. */
  mismatchSince: readonly (GpsTime | null)[];
  /** Conditions that last until a whole consistent set has arrived after them. */
  latched: readonly Condition[];
  alert: Condition | null;
  /** CNAV: while type 0 is among the last four successive valid slots, its latest reception. */
  lastDefault: { readonly time: GpsTime; readonly stations: StationSet } | null;
  /** CNAV: four bits for each of those slots, the newest lowest; see `defaultData` in evolve.ts. */
  recentSlots: number;
  /** The last slot before each silence of five slots that no whole set has followed yet. */
  gaps: readonly GpsTime[];
}

export function initialState(parts: number, agreements: number, time: GpsTime): SignalState {
  return {
    lastSlot: time,
    stationsReporting: NO_STATIONS,
    stationsBefore: NO_STATIONS,
    lastRead: time,
    stationsRead: NO_STATIONS,
    failureRun: 0,
    parts: new Array<null>(parts).fill(null),
    complete: false,
    setHealth: null,
    outgoingSet: null,
    mismatchSince: new Array<null>(agreements).fill(null),
    latched: NONE,
    alert: null,
    lastDefault: null,
    recentSlots: 0,
    gaps: NONE,
  };
}

/** Built on a fresh state, so that all states have one shape for the engine, also those read from JSON. */
export function copyState(state: SignalState): SignalState {
  return Object.assign(initialState(0, 0, 0), state, { parts: [...state.parts] });
}

export function conditionOf(indication: Indication, signal: Signal, time: GpsTime, stations: StationSet): Condition {
  const { reason, rank, bits } = indication;
  return { reason, rank, time, marks: [{ signal, time, bits }], stations };
}

export function latch(state: SignalState, condition: Condition): void {
  state.latched = [...state.latched.filter(({ reason }) => reason.code !== condition.reason.code), condition];
}
