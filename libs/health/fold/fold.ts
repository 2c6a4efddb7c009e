import { type Ephemeris, type GpsTime, type Orbit, type Signal } from '#gps';
import { BLOCK_SECONDS, type BlockAddress, type Track } from '../frames/blocks.js';
import { ephemerisIn } from './data-sets.js';
import { evolve, HOLD_SECONDS } from './evolve.js';
import { backersOf, carrierHealthIn, conditionsIn, findingIn, type Span } from './findings.js';
import { RULES } from '../rules/index.js';
import { type Condition, copyState, initialState, type SignalState } from './signal-state.js';
import type { Slot } from './slots.js';
import { hasTwoStations, type StationSet } from '../model/stations.js';
import type { Profile } from '../model/verdict.js';

export const SILENT_SLOTS = 5;

/** A signal that several stations were receiving, and that none has reported for five slots. */
export interface Dropout extends Track {
  /** The last slot that was reported. */
  readonly since: GpsTime;
  readonly stations: StationSet;
  readonly orbit: Orbit;
  /** The next slot that was reported, where that is known. */
  readonly resumedAt: GpsTime | undefined;
}

export interface FoldedBlock {
  readonly spans: readonly Span[];
  readonly dropouts: readonly Dropout[];
  /** Each data set that became whole. */
  readonly dataSets: readonly { readonly time: GpsTime; readonly ephemeris: Ephemeris }[];
  /** Where the next block starts from; null once the signal has been silent for too long. */
  readonly state: SignalState | null;
}

/** Judges one block of one signal, from the state in which the block before ended. */
export function foldBlock(
  { prn, signal, start }: BlockAddress,
  before: SignalState | null,
  slots: readonly Slot[],
  profile: Profile,
): FoldedBlock {
  const rules = RULES[signal];
  const spans = new SpanWriter(signal);
  const dropouts: Dropout[] = [];
  const dataSets: { time: GpsTime; ephemeris: Ephemeris }[] = [];
  let state = before && copyState(before);

  const waitUntil = (time: GpsTime): void => {
    if (!state) return;
    const since = state.lastSlot;
    const silentAt = since + SILENT_SLOTS * rules.slotSeconds;
    if (silentAt < time && silentAt >= start) {
      state.gaps = [...state.gaps, since];
      spans.note(silentAt, state);
      const stations = state.stationsReporting | state.stationsBefore;
      const orbit = hasTwoStations(stations) ? ephemerisIn(state, signal)?.orbit : undefined;
      const resumedAt = time < start + BLOCK_SECONDS ? time : undefined;
      if (orbit) dropouts.push({ prn, signal, since, stations, orbit, resumedAt });
    }
    if (since + HOLD_SECONDS < time) {
      spans.close(since + HOLD_SECONDS);
      state = null;
    }
  };

  if (state) spans.note(start, state);
  for (const slot of slots) {
    waitUntil(slot.time);
    state ??= initialState(rules.parts, rules.agreements.length, slot.time);
    const ephemeris = evolve(state, rules, slot, profile) ? ephemerisIn(state, signal) : undefined;
    if (ephemeris) dataSets.push({ time: slot.time, ephemeris });
    spans.note(slot.time, state);
  }
  waitUntil(start + BLOCK_SECONDS);
  spans.close(start + BLOCK_SECONDS);
  return { spans: spans.written, dropouts, dataSets, state };
}

type OpenSpan = { -readonly [Key in keyof Span]: Span[Key] };

/** Turns a signal's successive states into spans, and words a finding only when it changes. */
class SpanWriter {
  readonly written: Span[] = [];
  private open: OpenSpan | undefined;
  private conditions: readonly Condition[] = [];
  private complete = false;

  constructor(private readonly signal: Signal) {}

  note(time: GpsTime, state: SignalState): void {
    const conditions = conditionsIn(state);
    const health = carrierHealthIn(state, this.signal);
    const type10 = state.parts[0];
    const { open } = this;
    if (open && open.from < time && this.continues(open, state, conditions, health)) {
      const backers = backersOf(state, conditions);
      if (backers !== open.stations) open.stations |= backers;
      const word = open.carrierBits;
      if (word && type10 && type10.stations !== word.stations) word.stations |= type10.stations;
      return;
    }
    this.close(time);
    const { status, basis, reasons, decidedBy, stations } = findingIn(state, this.signal, conditions);
    const { setHealth } = state;
    const carrierBits =
      health === null || !type10 ? undefined : { health, setHealth, time: type10.time, stations: type10.stations };
    const gaps = state.gaps.length > 0 ? state.gaps : undefined;
    this.open = { from: time, to: time, status, basis, reasons, decidedBy, stations, carrierBits, gaps };
    this.conditions = conditions;
    this.complete = state.complete;
  }

  close(time: GpsTime): void {
    if (this.open && this.open.from < time) {
      this.open.to = time;
      this.written.push(this.open);
    }
    this.open = undefined;
  }

  private continues(open: Span, state: SignalState, conditions: readonly Condition[], health: number | null): boolean {
    if (state.complete !== this.complete || conditions.length !== this.conditions.length) return false;
    for (let index = 0; index < conditions.length; index++) {
      const now = conditions[index];
      const then = this.conditions[index];
      if (now.reason.code !== then.reason.code || now.rank !== then.rank) return false;
    }
    const word = open.carrierBits;
    const sameWord = word ? word.health === health && word.setHealth === state.setHealth : health === null;
    return sameWord && (open.gaps ? open.gaps === state.gaps : state.gaps.length === 0);
  }
}
