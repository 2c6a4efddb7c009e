import { FRAME_SECONDS, type GpsTime } from '#gps';
import type { Copy } from '../frames/blocks.js';
import { raiseMismatches, receivePart } from './data-sets.js';
import { defaultDataInLieu } from '../rules/cnav.js';
import { type Indication, NONE, type Reading, type SignalRules } from '../rules/indication.js';
import { type Condition, conditionOf, latch, type SignalState } from './signal-state.js';
import type { Slot } from './slots.js';
import { NO_STATIONS } from '../model/stations.js';
import type { Profile } from '../model/verdict.js';

/** How long a verdict holds after the last reported slot. */
export const HOLD_SECONDS = 120;

/** How long a signal may go without a whole set after a silence, before it counts as incomplete again. */
export const GAP_MEMORY_SECONDS = 600;

/** Advances a signal by one slot. Returns whether the slot completes a data set that is new. */
export function evolve(state: SignalState, rules: SignalRules, slot: Slot, profile: Profile): boolean {
  const { signal } = rules;
  const { time, winner, reporters } = slot;
  const successive = time - state.lastSlot <= rules.slotSeconds;
  state.lastSlot = time;
  state.stationsBefore = successive ? state.stationsReporting : NO_STATIONS;
  state.stationsReporting = reporters;
  if (!successive) state.failureRun = state.recentSlots = 0;
  forgetStaleSet(state, time);
  if (winner) return receive(state, rules, winner, rules.read(winner.bits, time, profile));

  const { length, alarms } = rules.fail(slot.failed, state.failureRun);
  state.failureRun = length;
  state.recentSlots = 0;
  for (const alarm of alarms) latch(state, conditionOf(alarm, signal, time, reporters));
  return false;
}

/** Frames that keep failing, short of an alarm, must not keep a signal healthy for ever. */
function forgetStaleSet(state: SignalState, time: GpsTime): void {
  const unread = time - state.lastRead > HOLD_SECONDS;
  const unrenewed = state.gaps.length > 0 && time - state.gaps[0] > GAP_MEMORY_SECONDS;
  if (!unread && !unrenewed) return;
  // A part that bears bad news stands until it is contradicted.
  state.parts.forEach((part, index) => (state.parts[index] = part?.conditions.length ? part : null));
  state.mismatchSince = state.mismatchSince.map(() => null);
  state.complete = false;
  state.setHealth = state.outgoingSet = null;
  state.gaps = NONE;
}

function receive(state: SignalState, rules: SignalRules, frame: Copy, reading: Reading): boolean {
  const { signal, time, stations } = frame;
  const { fields, part, alert } = reading;
  state.failureRun = 0;
  for (const alarm of reading.alarms) latch(state, conditionOf(alarm, signal, time, stations));
  if (fields === null) {
    state.recentSlots = 0;
    return false;
  }
  state.lastRead = time;
  state.stationsRead = stations;
  state.alert = alert && conditionOf(alert, signal, time, stations);
  if (signal === 'L2C' || signal === 'L5') defaultData(state, signal, frame, reading);
  const conditions = conditionsOf(reading.conditions, frame);
  const isNewSet = part !== null && receivePart(state, rules, part, { time, fields, stations, conditions });
  raiseMismatches(state, rules, time);
  return isNewSet;
}

function conditionsOf(indications: readonly Indication[], { signal, time, stations }: Copy): readonly Condition[] {
  return indications.length === 0 ? NONE : indications.map((each) => conditionOf(each, signal, time, stations));
}

// Each slot is four bits of `recentSlots`: which part of a set it held, and a marker that it is there at all.
const ALL_PARTS = 0b0111;
const SLOT_PRESENT = 0b1000;

/** Type 0 in a spare slot is normal. It is marginal when it has displaced a part of the set for four slots. */
function defaultData(state: SignalState, signal: 'L2C' | 'L5', { time, stations }: Copy, reading: Reading): void {
  const recent = ((state.recentSlots << 4) | SLOT_PRESENT | (reading.part === null ? 0 : 1 << reading.part)) & 0xffff;
  state.recentSlots = recent;
  if (reading.isDefault) state.lastDefault = { time, stations };
  else if (state.lastDefault && time - state.lastDefault.time >= 4 * FRAME_SECONDS[signal]) state.lastDefault = null;
  if (!state.lastDefault || !(recent & (SLOT_PRESENT << 12))) return;
  const parts = (recent | (recent >> 4) | (recent >> 8) | (recent >> 12)) & ALL_PARTS;
  if (parts === ALL_PARTS) return;
  const evidence = state.lastDefault;
  latch(state, conditionOf(defaultDataInLieu(signal, parts), signal, evidence.time, evidence.stations));
}
