import { type BitRange, type Carrier, CARRIERS, type GpsTime, type Signal, SIGNALS } from '#gps';
import { hasReason, type Reason } from './reasons.js';
import type { StationSet } from './stations.js';

export const STATUSES = ['healthy', 'marginal', 'unhealthy', 'unknown', 'not_applicable'] as const;
export type Status = (typeof STATUSES)[number];

/** The one order of statuses. Not knowing is worse than a proof of health, and better than bad news. */
const BEST_FIRST: readonly Status[] = ['not_applicable', 'healthy', 'unknown', 'marginal', 'unhealthy'];

/** Higher is worse. */
export function severityOf(status: Status): number {
  return BEST_FIRST.indexOf(status);
}

export function isBadNews(status: Status): boolean {
  return status === 'marginal' || status === 'unhealthy';
}

/** `observed` in the signal's own frames; `reported` by another signal or satellite; from an `archive` record. */
export const BASES = ['observed', 'reported', 'archive'] as const;
export type Basis = (typeof BASES)[number];

/** A frame that decided a verdict, and the bits of it that did. */
export interface FrameMark {
  readonly signal: Signal;
  readonly time: GpsTime;
  readonly bits: readonly BitRange[];
}

export interface Verdict {
  readonly status: Status;
  readonly basis: Basis;
  /** In the order of REASON_CODES. */
  readonly reasons: readonly Reason[];
}

/** `[from, to)`. */
export interface Period {
  readonly from: GpsTime;
  readonly to: GpsTime;
}

/** What a history is about. L5 names both a signal and a carrier, hence the prefixes. */
export type Subject = `signal:${Signal}` | `carrier:${Carrier}`;

export const SUBJECTS: readonly Subject[] = [
  ...CARRIERS.map((carrier) => `carrier:${carrier}` as const),
  ...SIGNALS.map((signal) => `signal:${signal}` as const),
];

/** A verdict with what it rests on. */
export interface Finding extends Verdict {
  readonly decidedBy: readonly FrameMark[];
  readonly stations: StationSet;
  /** On an `archive` basis, the files or stations that delivered the record. */
  readonly sources?: readonly string[];
}

/** Stations that first backed an interval in the block that starts at `block`. */
export interface Join {
  readonly block: GpsTime;
  readonly stations: StationSet;
}

/** A longest run of one status, basis and set of reason codes. Its details are those of its first moment. */
export interface Interval extends Period, Omit<Finding, 'stations'> {
  readonly prn: number;
  readonly subject: Subject;
  /** In time order, each station once. */
  readonly joins: readonly Join[];
  /** Two or more sites back it. */
  readonly confirmed: boolean;
}

/** Whether the evidence says anything. An unusable data set is `unknown`, but not for want of evidence. */
export function isJudged(verdict: Pick<Verdict, 'status' | 'reasons'>): boolean {
  return verdict.status !== 'unknown' || hasReason(verdict, 'unusable_data_set');
}

export function sameVerdict(a: Verdict, b: Verdict): boolean {
  return (
    a.status === b.status &&
    a.basis === b.basis &&
    a.reasons.length === b.reasons.length &&
    a.reasons.every((reason, index) => reason.code === b.reasons[index].code)
  );
}

/** The verdict of any time that no interval covers. */
export const NOT_OBSERVED: Verdict = {
  status: 'unknown',
  basis: 'observed',
  reasons: [{ code: 'not_observed', clause: 'navhealth: silence', detail: 'No station reports it.' }],
};
