import {
  type Bits,
  cnav2Subframe2,
  type Ephemeris,
  ephemerisOf,
  type GpsTime,
  lnavOnAir,
  messageType10,
  readField,
  type Signal,
  SUBFRAME_2_OFFSET,
} from '#gps';
import { type Agreement, NONE, type SignalRules } from '../rules/indication.js';
import { type Condition, latch, type Part, type SignalState } from './signal-state.js';
import { NO_STATIONS } from '../model/stations.js';

/** Takes in one part of a set. Returns whether it completes a data set that is new. */
export function receivePart(state: SignalState, rules: SignalRules, index: number, part: Part): boolean {
  const { signal, agreements } = rules;
  const { parts } = state;
  const wasWhole = state.complete && state.outgoingSet === null;
  const repeated = wasWhole && sameIssue(rules, index, parts[index], part);
  if (wasWhole && !repeated) state.outgoingSet = fieldsOf(parts);
  parts[index] = part;
  if (!repeated) {
    state.mismatchSince = agreements.map((agreement, which) =>
      disagreement(agreement, parts, -Infinity) ? (state.mismatchSince[which] ?? part.time) : null,
    );
    if (parts.includes(null) || state.mismatchSince.some((since) => since !== null)) return false;
    state.complete = true;
    state.outgoingSet = null;
  }
  acceptWholeSet(state, signal, parts as Part[]);
  return !repeated;
}

/** Whether a part belongs to the same data set as the one it replaces. */
function sameIssue({ signal, agreements }: SignalRules, index: number, before: Part | null, part: Part): boolean {
  if (!before) return false;
  if (signal === 'L1C') {
    const { toe } = cnav2Subframe2.fields;
    return readField(before.fields, toe, SUBFRAME_2_OFFSET) === readField(part.fields, toe, SUBFRAME_2_OFFSET);
  }
  for (const { values } of agreements) {
    const field = values[index]?.field;
    if (field && readField(before.fields, field) !== readField(part.fields, field)) return false;
  }
  return true;
}

/** Good news comes whole: only a consistent set that is newer than their evidence ends alarms. */
function acceptWholeSet(state: SignalState, signal: Signal, parts: readonly Part[]): void {
  if (signal === 'L2C' || signal === 'L5') state.setHealth = readField(parts[0].fields, messageType10.fields.health);
  if (state.latched.length === 0 && state.gaps.length === 0) return;
  const oldest = Math.min(...parts.map(({ time }) => time));
  state.latched = state.latched.filter(({ time }) => time >= oldest);
  if (state.gaps.some((since) => since < oldest)) state.gaps = state.gaps.filter((since) => since >= oldest);
}

/** The alarm's evidence, if parts that were received since `since` disagree. */
function disagreement(
  { values }: Agreement,
  parts: readonly (Part | null)[],
  since: GpsTime,
): { part: Part; index: number; value: number }[] | undefined {
  const received = values.flatMap((value, index) => {
    const part = parts[index];
    return value && part && part.time >= since ? [{ part, index, value: readField(part.fields, value.field) }] : [];
  });
  return received.some(({ value }) => value !== received[0].value) ? received : undefined;
}

/** A cutover may last one interval, and missed messages alone never alarm. */
export function raiseMismatches(state: SignalState, rules: SignalRules, time: GpsTime): void {
  const { signal, agreements, interval } = rules;
  for (let which = 0; which < agreements.length; which++) {
    const since = state.mismatchSince[which];
    if (since === null || time - since <= interval) continue;
    const condition = mismatch(agreements[which], signal, state.parts, since);
    if (condition) latch(state, condition);
  }
}

function mismatch(agreement: Agreement, signal: Signal, parts: SignalState['parts'], since: GpsTime): Condition | null {
  const evidence = disagreement(agreement, parts, since);
  if (!evidence) return null;
  const { code, clause, values } = agreement;
  const readings = evidence.map(({ index, value }) => `${values[index]?.name} is ${value}`).join(', ');
  const odd = evidence.filter(({ value }) => evidence.filter((other) => other.value === value).length === 1);
  return {
    reason: { code, clause, detail: `For longer than a cutover takes, ${readings}.` },
    rank: 'alarm',
    time: Math.max(...evidence.map(({ part }) => part.time)),
    marks: evidence.map(({ part, index }) => ({ signal, time: part.time, bits: values[index]?.field.parts ?? NONE })),
    // A station backs the alarm if it has the part that is at odds with the rest.
    stations: odd.reduce((stations, { part }) => stations | part.stations, NO_STATIONS),
  };
}

function fieldsOf(parts: SignalState['parts']): Bits[] {
  return parts.flatMap((part) => (part ? [part.fields] : []));
}

/** The orbit and clock of the last consistent set. */
export function ephemerisIn(state: SignalState, signal: Signal): Ephemeris | undefined {
  if (!state.complete) return undefined;
  const set = state.outgoingSet ?? fieldsOf(state.parts);
  return ephemerisOf(signal, signal === 'L1CA' ? set.map(lnavOnAir) : set, state.lastSlot);
}
