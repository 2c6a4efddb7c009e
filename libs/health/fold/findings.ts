import { type GpsTime, messageType10, readField, type Signal } from '#gps';
import { both, NONE } from '../rules/indication.js';
import type { Condition, Part, SignalState } from './signal-state.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { type Finding, type Period, type Reason, REASON_CODES } from '../model/verdict.js';

/** What the current type 10 of a signal that is not under alarm says of the carriers. */
export interface CarrierBits {
  readonly health: number;
  /** The same bits in the last whole set, if there has been one. */
  readonly setHealth: number | null;
  readonly time: GpsTime;
  stations: StationSet;
}

/** A stretch of one finding on a signal, from its own frames or from a record. Spans of frames end with their block. */
export interface Span extends Period, Finding {
  readonly carrierBits?: CarrierBits;
  /** See `SignalState.gaps`. */
  readonly gaps?: readonly GpsTime[];
}

const INCOMPLETE: readonly Reason[] = [
  { code: 'incomplete_data', clause: 'navhealth: whole set', detail: 'No whole, consistent data set has arrived yet.' },
];

/** Of some conditions, those of the winning rank: `unhealthy` outranks `marginal`. */
export function winning<T extends Pick<Condition, 'rank' | 'reason'>>(conditions: readonly T[]): readonly T[] {
  if (conditions.length < 2) return conditions;
  const unhealthy = conditions.filter(({ rank }) => rank !== 'marginal');
  const order = ({ reason }: T): number => REASON_CODES.indexOf(reason.code);
  return (unhealthy.length > 0 ? unhealthy : [...conditions]).sort((a, b) => order(a) - order(b));
}

/** One reason for each code; both URA indices may have given one. */
export function reasonsOf(conditions: readonly Pick<Condition, 'reason'>[]): Reason[] {
  return conditions.map(({ reason }) => reason).filter(({ code }, index, all) => all[index - 1]?.code !== code);
}

export function statusOf(conditions: readonly Pick<Condition, 'rank'>[]): 'healthy' | 'marginal' | 'unhealthy' {
  if (conditions.length === 0) return 'healthy';
  return conditions[0].rank === 'marginal' ? 'marginal' : 'unhealthy';
}

/** The conditions that decide the signal's verdict. */
export function conditionsIn(state: SignalState): readonly Condition[] {
  let conditions = state.alert ? [...state.latched, state.alert] : state.latched;
  for (const part of state.parts) if (part) conditions = both(conditions, part.conditions);
  return winning(conditions);
}

/** A station backs a condition by having its evidence, not by merely receiving the signal while it lasts. */
export function backersOf(state: SignalState, conditions: readonly Condition[]): StationSet {
  if (conditions.length === 1) return conditions[0].stations;
  if (conditions.length > 1) return conditions.reduce((all, { stations }) => all | stations, NO_STATIONS);
  return state.complete ? state.stationsRead : state.stationsReporting;
}

/** The carrier bits of the current type 10; null if there is none, or the signal is under alarm. */
export function carrierHealthIn(state: SignalState, signal: Signal): number | null {
  const type10 = signal === 'L2C' || signal === 'L5' ? state.parts[0] : null;
  if (!type10 || (state.latched.length > 0 && state.latched.some(({ rank }) => rank === 'alarm'))) return null;
  return readField(type10.fields, messageType10.fields.health);
}

export function findingIn(state: SignalState, signal: Signal, conditions: readonly Condition[]): Finding {
  const stations = backersOf(state, conditions);
  if (conditions.length > 0) {
    const decidedBy = conditions.map(({ marks }) => marks).reduce(both);
    return { status: statusOf(conditions), basis: 'observed', reasons: reasonsOf(conditions), decidedBy, stations };
  }
  if (!state.complete) {
    const decidedBy = [{ signal, time: state.lastSlot, bits: NONE }];
    return { status: 'unknown', basis: 'observed', reasons: INCOMPLETE, decidedBy, stations };
  }
  const decidedBy = (state.parts as Part[]).map(({ time }) => ({ signal, time, bits: NONE }));
  return { status: 'healthy', basis: 'observed', reasons: NONE, decidedBy, stations };
}
