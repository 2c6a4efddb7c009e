import {
  type Bits,
  cnav2Subframe2,
  type Ephemeris,
  ephemerisOf,
  type GpsTime,
  lnavOnAir,
  readField,
  type Signal,
  SUBFRAME_2_OFFSET,
} from '#gps';
import { NO_STATIONS } from '../model/stations.js';
import { type Agreement, type Indication, NONE, type SignalRules } from '../rules/indication.js';
import type { ConditionEvidence } from './conditions.js';
import { type Part, setIn, type SignalState } from './signal-state.js';

/** Takes in one part of a set. Returns whether it completes a data set that is new. */
export function receivePart(state: SignalState, rules: SignalRules, index: number, part: Part): boolean {
  const { parts } = state;
  const wasWhole = hasWholeSet(state);
  const repeated = wasWhole && sameIssue(rules, index, parts[index], part);
  if (wasWhole && !repeated) state.outgoingSet = setIn(state) ?? null;
  parts[index] = part;
  if (!repeated && !makeWholeSet(state, rules, part.time)) return false;

  let oldest = part.time;
  for (const each of parts) if (each && each.time < oldest) oldest = each.time;
  state.oldestPart = oldest;
  if (state.gaps.length > 0 && state.gaps[0] < oldest) forgetGaps(state, oldest);
  return !repeated;
}

/** Notes where the parts disagree. Returns whether all are there, and agree. */
function makeWholeSet(state: SignalState, rules: SignalRules, time: GpsTime): boolean {
  state.mismatchSince = rules.agreements.map((agreement, which) =>
    disagree(agreement, state.parts) ? (state.mismatchSince[which] ?? time) : null,
  );
  if (state.parts.includes(null) || state.mismatchSince.some((since) => since !== null)) return false;
  state.outgoingSet = null;
  return true;
}

function forgetGaps(state: SignalState, before: GpsTime): void {
  state.gaps = state.gaps.filter((since) => since >= before);
}

/** The latest parts make a set, and no cutover is under way. */
export function hasWholeSet({ oldestPart, outgoingSet }: SignalState): boolean {
  return oldestPart !== null && outgoingSet === null;
}

/** Forgets what was last read at or before a time, whatever else has arrived since. */
export function runOut(state: SignalState, time: GpsTime): void {
  if (state.oldestPart !== null && state.oldestPart > time) return;
  state.oldestPart = state.outgoingSet = null;
  const { parts } = state;
  for (let index = 0; index < parts.length; index++) if ((parts[index]?.time ?? Infinity) <= time) parts[index] = null;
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

interface PartValue {
  readonly part: Part;
  readonly index: number;
  readonly value: number;
}

/** The value that each part received since `since` gives. */
function valuesOf({ values }: Agreement, parts: SignalState['parts'], since: GpsTime): PartValue[] {
  return values.flatMap((value, index) => {
    const part = parts[index];
    return value && part && part.time >= since ? [{ part, index, value: readField(part.fields, value.field) }] : [];
  });
}

function disagree({ values }: Agreement, parts: SignalState['parts']): boolean {
  let first: number | undefined;
  for (let index = 0; index < values.length; index++) {
    const field = values[index]?.field;
    const part = parts[index];
    if (!field || !part) continue;
    const value = readField(part.fields, field);
    if (value !== (first ??= value)) return true;
  }
  return false;
}

export type Mismatch = Omit<Indication, 'bits'> & ConditionEvidence;

/** The alarms for parts that make no whole set. A cutover may last one interval, and missed messages alone never alarm. */
export function mismatchesIn(state: SignalState, rules: SignalRules, time: GpsTime): readonly Mismatch[] {
  if (state.mismatchSince.every((since) => since === null)) return NONE;
  return rules.agreements.flatMap((agreement, which) => {
    const since = state.mismatchSince[which];
    if (since === null || time - since <= rules.interval) return [];
    return mismatch(agreement, rules.signal, valuesOf(agreement, state.parts, since)) ?? [];
  });
}

function mismatch({ code, clause, values }: Agreement, signal: Signal, evidence: PartValue[]): Mismatch | undefined {
  // One station must have had both parts. Otherwise two stations may simply be hearing two satellites.
  let stations = NO_STATIONS;
  for (const a of evidence)
    for (const b of evidence) if (a.value < b.value) stations |= a.part.stations & b.part.stations;
  if (stations === NO_STATIONS) return undefined;
  const readings = evidence.map(({ index, value }) => `${values[index]?.name} is ${value}`).join(', ');
  return {
    reason: { code, clause, detail: `For longer than a cutover takes, ${readings}.` },
    rank: 'alarm',
    time: Math.max(...evidence.map(({ part }) => part.time)),
    marks: evidence.map(({ part, index }) => ({ signal, time: part.time, bits: values[index]?.field.parts ?? NONE })),
    stations,
  };
}

/** The orbit and clock of a set that was heard near `time`. */
export function ephemerisOfSet(set: readonly Bits[], signal: Signal, time: GpsTime): Ephemeris {
  return ephemerisOf(signal, signal === 'L1CA' ? set.map(lnavOnAir) : set, time);
}
