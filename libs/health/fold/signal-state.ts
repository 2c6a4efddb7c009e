import type { Bits, GpsTime } from '#gps';
import type { SlotStations } from '../frames/screening.js';
import { RULES_VERSION } from '../model/settings.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { FrameMark } from '../model/verdict.js';
import { type Indication, NONE, type SignalRules } from '../rules/indication.js';
import type { Backing } from './backing.js';

/** An indication that stands, with its latest evidence and what it would take to end it: see conditions.ts. */
export interface Condition extends Omit<Indication, 'bits'> {
  readonly time: GpsTime;
  readonly marks: readonly FrameMark[];
  /** Never empty. The first are the stations of the latest evidence. */
  readonly backing: Backing;
  /** A bit for each part of a set that must come again without it, or ANY_FRAME. */
  readonly needs: number;
  /** Those that have come since, and those of them that came from sites that may clear it. */
  heard: number;
  answered: number;
}

/** The latest reception of one part of a set. */
export interface Part extends SlotStations {
  readonly fields: Bits;
}

/**
 * All that the fold remembers of a signal. It is stored at the end of each block as a snapshot, and it forgets quickly,
 * so that the effect of a late frame dies out. Apart from `parts` and the conditions, nothing in it is changed in place.
 */
export interface SignalState {
  /** Of the rules that made it. Other rules cannot go on from it. */
  readonly version: number;
  lastSlot: GpsTime;
  /** The stations that reported the last slot, and the one just before it. */
  stationsReporting: StationSet;
  stationsBefore: StationSet;
  /** The stations whose frames have lately been read for fields, and those that have lately been outvoted. */
  readers: Backing;
  dissenters: Backing;
  failureRun: number;
  readonly parts: (Part | null)[];
  /** When the oldest part of the last whole, consistent set was read; null if there is none, or it has run out. */
  oldestPart: GpsTime | null;
  /** During a cutover, the set that is being replaced. */
  outgoingSet: readonly Bits[] | null;
  /** By agreement: since when the parts have disagreed. */
  mismatchSince: readonly (GpsTime | null)[];
  conditions: readonly Condition[];
  /** CNAV: while type 0 is among the last four successive valid slots, its latest reception. */
  lastDefault: SlotStations | null;
  /** CNAV: four bits for each of those slots, the newest lowest; see `defaultData` in evolve.ts. */
  recentSlots: number;
  /** CNAV: the time of prediction in full, which only type 30 gives. */
  predictedAt: GpsTime | null;
  /** The last slot before each dropout that no whole set has followed yet. */
  gaps: readonly GpsTime[];
  /** A slot is waiting for other sites, so no later one is judged either: see settling.ts. */
  isWaiting: boolean;
}

export function initialState({ parts, agreements }: SignalRules, time: GpsTime): SignalState {
  return {
    version: RULES_VERSION,
    lastSlot: time,
    stationsReporting: NO_STATIONS,
    stationsBefore: NO_STATIONS,
    readers: NONE,
    dissenters: NONE,
    failureRun: 0,
    parts: Array.from({ length: parts }, () => null),
    oldestPart: null,
    outgoingSet: null,
    mismatchSince: agreements.map(() => null),
    conditions: NONE,
    lastDefault: null,
    recentSlots: 0,
    predictedAt: null,
    gaps: NONE,
    isWaiting: false,
  };
}

/** Spelt out, so that all states have one shape for the engine, also those read from text. */
export function copyState(state: SignalState): SignalState {
  return {
    version: state.version,
    lastSlot: state.lastSlot,
    stationsReporting: state.stationsReporting,
    stationsBefore: state.stationsBefore,
    readers: state.readers,
    dissenters: state.dissenters,
    failureRun: state.failureRun,
    parts: [...state.parts],
    oldestPart: state.oldestPart,
    outgoingSet: state.outgoingSet,
    mismatchSince: state.mismatchSince,
    conditions: state.conditions.length === 0 ? NONE : Array.from(state.conditions, copyCondition),
    lastDefault: state.lastDefault,
    recentSlots: state.recentSlots,
    predictedAt: state.predictedAt,
    gaps: state.gaps,
    isWaiting: state.isWaiting,
  };
}

function copyCondition({ reason, rank, carrier, time, marks, backing, needs, heard, answered }: Condition): Condition {
  return { reason, rank, carrier, time, marks, backing, needs, heard, answered };
}

/** The last whole, consistent set. */
export function setIn({ oldestPart, outgoingSet, parts }: SignalState): readonly Bits[] | undefined {
  if (oldestPart === null) return undefined;
  return outgoingSet ?? parts.filter((part) => part !== null).map(({ fields }) => fields);
}

/** How long evidence counts after it was last read. */
export function lifeSeconds({ interval }: SignalRules, holdSeconds: number): number {
  return holdSeconds + interval;
}

/** A station backs a verdict "now" if it has had its evidence within this long of the latest. */
export function recentSeconds({ interval, slotSeconds }: SignalRules): number {
  return Math.max(interval, 2 * slotSeconds);
}
