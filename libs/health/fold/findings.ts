import { type GpsTime, HEALTH_BIT, type Signal } from '#gps';
import { compareReasons, type Reason, REASONS } from '../model/reasons.js';
import { confirms, type Sites } from '../model/sites.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { type Finding, type Period, severityOf, type Status } from '../model/verdict.js';
import { bearsOn, both, type Indication, NONE } from '../rules/indication.js';
import { backersSince } from './backing.js';
import type { Condition, SignalState } from './signal-state.js';

/** What type 10 on a signal that is not under alarm says of the carriers. */
export interface CarrierBits {
  /** The bits that stand: see HEALTH_BIT. */
  readonly health: number;
  readonly time: GpsTime;
  stations: StationSet;
}

/** A stretch of one finding on a signal, from its own frames or from a record. Spans of frames end with their block. */
export interface Span extends Period, Finding {
  readonly carrierBits?: CarrierBits;
  /** The latest frame in the span that set a carrier's bit. */
  readonly bitSetAt?: GpsTime;
  /** L1CA: the health word is not 0, even if an alarm outranks that. */
  readonly hasHealthWord?: true;
  /** The latest evidence against the signal, unless all of it may be local. */
  readonly doubtAt?: GpsTime;
  /** See `SignalState.gaps`. */
  readonly gaps?: readonly GpsTime[];
}

const INCOMPLETE: readonly Reason[] = [
  { code: 'incomplete_data', clause: 'navhealth: whole set', detail: 'No whole, consistent data set has arrived yet.' },
];

const STATUS_OF: Readonly<Record<Indication['rank'], Status>> = {
  alarm: 'unhealthy',
  unhealthy: 'unhealthy',
  marginal: 'marginal',
  unusable: 'unknown',
};

/** Of some indications, those on this signal that give the worst status. */
export function winning<T extends Omit<Indication, 'bits'>>(indications: readonly T[], signal: Signal): readonly T[] {
  if (indications.length > 1) return worstOf(indications, signal);
  return indications.length === 0 || bearsOn(indications[0], signal) ? indications : NONE;
}

function worstOf<T extends Omit<Indication, 'bits'>>(indications: readonly T[], signal: Signal): readonly T[] {
  const own = indications.filter((each) => bearsOn(each, signal));
  const worst = Math.max(...own.map(({ rank }) => severityOf(STATUS_OF[rank])));
  return own
    .filter(({ rank }) => severityOf(STATUS_OF[rank]) === worst)
    .sort((a, b) => compareReasons(a.reason, b.reason) || a.reason.detail.localeCompare(b.reason.detail, 'en'));
}

/** One reason for each code; both URA indices may have given one. */
export function reasonsOf(winners: readonly Pick<Indication, 'reason'>[]): Reason[] {
  return winners.map(({ reason }) => reason).filter(({ code }, index, all) => all[index - 1]?.code !== code);
}

export function statusOf(winners: readonly Pick<Indication, 'rank'>[]): Status {
  return winners.length === 0 ? 'healthy' : STATUS_OF[winners[0].rank];
}

/** A station backs a condition by having its evidence, not by merely receiving the signal while it lasts. */
export function backersOf(state: SignalState, winners: readonly Condition[]): StationSet {
  if (winners.length > 0) return latestBackers(winners);
  return state.oldestPart === null ? state.stationsReporting : state.readers[0].stations;
}

function latestBackers(conditions: readonly Condition[]): StationSet {
  if (conditions.length === 1) return conditions[0].backing[0].stations;
  return conditions.reduce((all, { backing }) => all | backing[0].stations, NO_STATIONS);
}

/** Undefined if no type 10 counts, or the signal is under alarm. */
export function carrierBitsIn({ parts, conditions }: SignalState, signal: Signal): CarrierBits | undefined {
  if (signal !== 'L2C' && signal !== 'L5') return undefined;
  let health = 0;
  let time = 0;
  let stations = NO_STATIONS;
  for (const condition of conditions) {
    if (condition.rank === 'alarm') return undefined;
    if (condition.carrier === undefined) continue;
    stations = health === 0 ? condition.backing[0].stations : stations | condition.backing[0].stations;
    health |= HEALTH_BIT[condition.carrier];
    time = Math.max(time, condition.time);
  }
  if (health !== 0) return { health, time, stations };
  return parts[0] ? { health, time: parts[0].time, stations: parts[0].stations } : undefined;
}

/** See `Span.doubtAt`. */
export function doubtIn({ conditions }: SignalState, signal: Signal, sites: Sites): GpsTime | undefined {
  let latest: GpsTime | undefined;
  for (const condition of conditions) {
    if (!bearsOn(condition, signal)) continue;
    const { reason, backing, time } = condition;
    if (REASONS[reason.code].mayBeLocal && !confirms(backersSince(backing, -Infinity), sites)) continue;
    latest = Math.max(latest ?? time, time);
  }
  return latest;
}

export function findingIn(state: SignalState, signal: Signal, winners: readonly Condition[]): Finding {
  const stations = backersOf(state, winners);
  if (winners.length > 0) {
    const decidedBy = winners.map(({ marks }) => marks).reduce(both);
    return { status: statusOf(winners), basis: 'observed', reasons: reasonsOf(winners), decidedBy, stations };
  }
  if (state.oldestPart === null) {
    const decidedBy = [{ signal, time: state.lastSlot, bits: NONE }];
    return { status: 'unknown', basis: 'observed', reasons: INCOMPLETE, decidedBy, stations };
  }
  const decidedBy = state.parts.filter((part) => part !== null).map(({ time }) => ({ signal, time, bits: NONE }));
  return { status: 'healthy', basis: 'observed', reasons: NONE, decidedBy, stations };
}
