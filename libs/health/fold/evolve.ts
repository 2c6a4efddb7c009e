import { clockMessage, cnavHeader, type GpsTime, gpsTime, messageType30, nearestWeek, readField } from '#gps';
import { BLOCK_SECONDS, blockStart, type Copy } from '../frames/blocks.js';
import type { SlotStations } from '../frames/screening.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { CnavSignal } from '../rules/broadcast-health.js';
import { defaultDataInLieu } from '../rules/cnav.js';
import type { Indication, Reading, SignalRules } from '../rules/indication.js';
import { renew } from './backing.js';
import { answer, ANY_FRAME, clear, raise } from './conditions.js';
import { hasWholeSet, mismatchesIn, receivePart, runOut } from './data-sets.js';
import { lifeSeconds, recentSeconds, setIn, type SignalState } from './signal-state.js';
import type { BlockContext, Slot } from './slots.js';

/** How long a dropout is remembered while no whole set follows it. By then the set from before it has run out. */
export const GAP_MEMORY_SECONDS = 600;

/** Advances the signals of one block, a slot at a time. */
export class Evolver {
  readonly life: number;
  /** As `Condition.needs`. */
  private readonly wholeSet: number;
  /** The parts that are held have been found usable up to the end of the block. */
  private staysUsable = false;

  constructor(
    readonly rules: SignalRules,
    private readonly context: BlockContext,
  ) {
    this.life = lifeSeconds(rules, context.holdSeconds);
    this.wholeSet = (1 << rules.parts) - 1;
  }

  /** Returns whether the slot completes a data set that is new. */
  evolve(state: SignalState, slot: Slot): boolean {
    const { rules } = this;
    const { time, winner, reporters, receivers } = slot;
    const successive = time - state.lastSlot <= rules.slotSeconds;
    state.lastSlot = time;
    state.stationsBefore = successive ? state.stationsReporting : NO_STATIONS;
    state.stationsReporting = reporters;
    if (!successive) state.failureRun = state.recentSlots = 0;
    runOut(state, time - this.life);
    if (state.oldestPart === null) this.staysUsable = false;
    if (state.gaps.length > 0 && time - state.gaps[0] > GAP_MEMORY_SECONDS) state.gaps = [];
    if (winner) {
      const outvoted = receivers === winner.stations ? NO_STATIONS : receivers & ~winner.stations;
      this.noteDissent(state, time, outvoted);
      return this.receive(state, winner, outvoted);
    }

    const { length, alarms } = rules.fail(slot.failed, state.failureRun);
    state.failureRun = length;
    state.recentSlots = 0;
    for (const alarm of alarms) this.raise(state, alarm, this.wholeSet, { time, stations: reporters });
    return false;
  }

  private noteDissent(state: SignalState, time: GpsTime, outvoted: StationSet): void {
    const since = time - recentSeconds(this.rules);
    if (outvoted !== NO_STATIONS) state.dissenters = renew(state.dissenters, time, outvoted, since);
    else if (state.dissenters.length > 0 && state.dissenters[0].time < since) state.dissenters = [];
  }

  private receive(state: SignalState, frame: Copy, outvoted: StationSet): boolean {
    const { rules, context, wholeSet } = this;
    const { signal, time, stations } = frame;
    const reading = rules.read(frame.bits, time, context.profile);
    const { fields, part, alert } = reading;
    state.failureRun = 0;
    for (const alarm of reading.alarms) this.raise(state, alarm, wholeSet, frame, outvoted);
    if (fields === null) {
      state.recentSlots = 0;
      return false;
    }
    const partBit = part === null ? 0 : 1 << part;
    state.readers = renew(state.readers, time, stations, time - recentSeconds(rules));
    if (alert) this.raise(state, alert, ANY_FRAME, frame, outvoted);
    for (const each of reading.conditions) {
      this.raise(state, each, each.rank === 'marginal' ? partBit : wholeSet, frame, outvoted);
    }
    if (signal === 'L2C' || signal === 'L5') {
      this.defaultData(state, signal, frame, reading);
      notePrediction(state, frame);
    }

    const earlier = part === null ? undefined : state.parts[part];
    if (earlier !== undefined && !(earlier && rules.isRepeat(fields, earlier.fields))) this.staysUsable = false;
    const isNewSet = part !== null && receivePart(state, rules, part, { time, stations, fields });
    const unusable = part !== null && hasWholeSet(state) && this.unusable(state, time);
    if (unusable) this.raise(state, unusable, wholeSet, frame, outvoted);
    if (!hasWholeSet(state)) {
      for (const mismatch of mismatchesIn(state, rules, time)) raise(state, mismatch, wholeSet, mismatch, this.life);
    }
    if (state.conditions.length > 0) {
      answer(state, frame, partBit, context.sites);
      clear(state, time, hasWholeSet(state), this.life);
    }
    return isNewSet;
  }

  /** A satellite repeats one set for hours, so it is checked once for the rest of the block, until a part differs. */
  private unusable(state: SignalState, time: GpsTime): Indication | undefined {
    if (this.staysUsable) return undefined;
    const set = setIn(state) ?? [];
    const found = this.rules.unusable(set, time);
    this.staysUsable = !found && !this.rules.unusable(set, blockStart(time) + BLOCK_SECONDS - 1);
    return found;
  }

  private raise(
    state: SignalState,
    indication: Indication,
    needs: number,
    { time, stations }: SlotStations,
    dissenters?: StationSet,
  ): void {
    const marks = [{ signal: this.rules.signal, time, bits: indication.bits }];
    raise(state, indication, needs, { time, stations, marks, dissenters }, this.life);
  }

  /** Type 0 in a spare slot is normal. It is marginal when it has displaced a part of the set for four slots. */
  private defaultData(state: SignalState, signal: CnavSignal, { time, stations }: Copy, reading: Reading): void {
    const recent = ((state.recentSlots << 4) | SLOT_PRESENT | (reading.part === null ? 0 : 1 << reading.part)) & 0xffff;
    state.recentSlots = recent;
    if (reading.isDefault) state.lastDefault = { time, stations };
    else if (state.lastDefault && time - state.lastDefault.time >= this.rules.interval) state.lastDefault = null;
    if (!state.lastDefault || !(recent & (SLOT_PRESENT << 12))) return;
    const parts = (recent | (recent >> 4) | (recent >> 8) | (recent >> 12)) & this.wholeSet;
    if (parts !== this.wholeSet) this.raiseDefaultData(state, defaultDataInLieu(signal, parts), state.lastDefault);
  }

  private raiseDefaultData(state: SignalState, indication: Indication, lastDefault: SlotStations): void {
    this.raise(state, indication, this.wholeSet, lastDefault);
    // The type 0 may be some slots back, and the parts that have come since count towards ending it.
    state.parts.forEach((part, index) => part && answer(state, part, 1 << index, this.context.sites));
  }
}

/** Each slot is four bits of `recentSlots`: which part of a set it held, and this marker that it is there at all. */
const SLOT_PRESENT = 0b1000;

function notePrediction(state: SignalState, { bits, time }: Copy): void {
  if (readField(bits, cnavHeader.fields.messageType) !== 30) return;
  const week = nearestWeek(readField(bits, messageType30.fields.topWeek), 8, time);
  state.predictedAt = gpsTime(week, readField(bits, clockMessage.fields.top));
}
