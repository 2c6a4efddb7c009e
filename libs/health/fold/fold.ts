import type { Ephemeris, GpsTime, Orbit } from '#gps';
import { BLOCK_SECONDS, type BlockAddress, type Track } from '../frames/blocks.js';
import { MAX_HOLD_SECONDS } from '../model/settings.js';
import { hasTwoStations, type StationSet } from '../model/stations.js';
import { RULES } from '../rules/index.js';
import { ephemerisOfSet, runOut } from './data-sets.js';
import { Evolver } from './evolve.js';
import type { Span } from './findings.js';
import { copyState, initialState, setIn, type SignalState } from './signal-state.js';
import type { BlockContext, Slot } from './slots.js';
import { SpanWriter } from './span-writer.js';

export const SILENT_SLOTS = 5;
/** Later than any time. Unlike Infinity it is a small integer, so the times that it meets stay so too. */
const NEVER = 2 ** 31 - 1;

/** How many blocks a verdict can hold into, after the one with the last frame. */
export const HELD_BLOCKS = Math.ceil(MAX_HOLD_SECONDS / BLOCK_SECONDS);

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
  /** Each usable data set that became whole. */
  readonly dataSets: readonly { readonly time: GpsTime; readonly ephemeris: Ephemeris }[];
  /** Those that were judged: all, unless one has to wait. */
  readonly slots: readonly Slot[];
  /** Where the next block starts from; null once the signal has been silent for too long. */
  readonly state: SignalState | null;
}

/** Whether a slot must wait for other sites before it is judged. `state` is the signal's just before it. */
export type SlotGate = (slot: Slot, state: SignalState | null) => boolean;

/** Judges one block of one signal, from the state in which the block before ended. */
export function foldBlock(
  address: BlockAddress,
  before: SignalState | null,
  slots: readonly Slot[],
  context: BlockContext,
  waits?: SlotGate,
): FoldedBlock {
  const fold = new BlockFold(address, before, context);
  let judged = 0;
  if (!before?.isWaiting)
    while (judged < slots.length && !waits?.(slots[judged], fold.state)) fold.add(slots[judged++]);
  if (fold.state && judged < slots.length) fold.state.isWaiting = true;
  const end = address.start + BLOCK_SECONDS;
  fold.waitUntil(end);
  fold.spans.close(end);
  const { dropouts, dataSets, state } = fold;
  return { spans: fold.spans.written, dropouts, dataSets, state, slots: slots.slice(0, judged) };
}

/** The state of a signal at a time within a block; null if it is not observed then. */
export function stateAt(
  address: BlockAddress,
  before: SignalState | null,
  slots: readonly Slot[],
  context: BlockContext,
  time: GpsTime,
): SignalState | null {
  const fold = new BlockFold(address, before, context);
  for (const slot of slots) if (slot.time <= time) fold.add(slot);
  fold.waitUntil(Math.floor(time) + 1);
  return fold.state && time < fold.state.lastSlot + context.holdSeconds ? fold.state : null;
}

class BlockFold {
  readonly spans: SpanWriter;
  readonly dropouts: Dropout[] = [];
  readonly dataSets: { time: GpsTime; ephemeris: Ephemeris }[] = [];
  state: SignalState | null;
  private readonly evolver: Evolver;

  constructor(
    private readonly address: BlockAddress,
    before: SignalState | null,
    private readonly context: BlockContext,
  ) {
    this.evolver = new Evolver(RULES[address.signal], context);
    this.spans = new SpanWriter(address.signal, context.sites);
    this.state = before && copyState(before);
    if (this.state) this.note(address.start, this.state);
  }

  add(slot: Slot): void {
    const { time } = slot;
    this.waitUntil(time);
    if (this.state && time - this.state.lastSlot > this.context.holdSeconds) this.state = null;
    const state = (this.state ??= initialState(this.evolver.rules, time));
    const ephemeris = this.evolver.evolve(state, slot) ? this.ephemerisIn(state) : undefined;
    if (ephemeris) this.dataSets.push({ time, ephemeris });
    this.spans.note(time, state);
  }

  /** Lets time pass with no slot, up to but not including `time`. */
  waitUntil(time: GpsTime): void {
    const { state } = this;
    if (!state) return;
    const { life, rules } = this.evolver;
    const silentAt = state.lastSlot + SILENT_SLOTS * rules.slotSeconds;
    const endsAt = state.lastSlot + this.context.holdSeconds;
    const staleAt = state.oldestPart === null ? NEVER : state.oldestPart + life;
    if (Math.min(silentAt, endsAt, staleAt) >= time) return;

    // The set that places the satellite may run out before the dropout is certain.
    const dropsOut = silentAt >= this.address.start && silentAt < time;
    const orbit =
      dropsOut && hasTwoStations(state.stationsReporting | state.stationsBefore) && this.ephemerisIn(state)?.orbit;
    for (const moment of new Set([Math.min(silentAt, staleAt), Math.max(silentAt, staleAt)])) {
      if (moment < this.address.start || moment >= time) continue;
      if (moment === staleAt) runOut(state, moment - life);
      if (moment === silentAt) this.dropOut(state, orbit || undefined, time);
      this.note(moment, state);
    }
    if (endsAt < time) this.spans.close(endsAt);
    if (Math.max(endsAt, silentAt) < time) this.state = null;
  }

  private dropOut(state: SignalState, orbit: Orbit | undefined, until: GpsTime): void {
    const { prn, signal, start } = this.address;
    const since = state.lastSlot;
    state.gaps = [...state.gaps, since];
    const stations = state.stationsReporting | state.stationsBefore;
    const resumedAt = until < start + BLOCK_SECONDS ? until : undefined;
    if (orbit) this.dropouts.push({ prn, signal, since, stations, orbit, resumedAt });
  }

  /** With a short hold, a state outlives its verdict until the dropout is certain. */
  private note(time: GpsTime, state: SignalState): void {
    if (time < state.lastSlot + this.context.holdSeconds) this.spans.note(time, state);
  }

  private ephemerisIn(state: SignalState): Ephemeris | undefined {
    const set = setIn(state);
    const { rules } = this.evolver;
    return set && !rules.unusable(set, state.lastSlot) ? ephemerisOfSet(set, rules.signal, state.lastSlot) : undefined;
  }
}
