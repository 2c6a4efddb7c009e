import { DAY_SECONDS, type GpsTime } from '#gps';
import { HOLD_SECONDS } from '../fold/evolve.js';
import { isConfirmed } from './transitions.js';
import type { Interval, Status } from '../model/verdict.js';

/** How far back a better verdict counts. One station sees every satellite in a day. */
export const BASELINE_SECONDS = 2 * DAY_SECONDS;

const SEVERITY: Readonly<Partial<Record<Status, number>>> = { healthy: 0, marginal: 1, unhealthy: 2 };

export interface Worsening {
  /** The one in force. */
  readonly interval: Interval;
  /** The start of the unbroken run of verdicts at least this bad. */
  readonly since: GpsTime;
}

/** Times out of view say nothing either way. */
function verdictsBy(intervals: readonly Interval[], now: GpsTime): Interval[] {
  return intervals.filter(({ status, from }) => status !== 'unknown' && from <= now);
}

/**
 * Whether one subject is worse now than it was, given its recent intervals. What has ended, what has been so from the
 * first observation, and what one station's reception could explain is not worth waking anyone for.
 */
export function worseningOf(intervals: readonly Interval[], now: GpsTime): Worsening | undefined {
  const verdicts = verdictsBy(intervals, now);
  const interval = verdicts.at(-1);
  const severity = interval && SEVERITY[interval.status];
  if (!interval || !severity || interval.to <= now || mayBeLocal(interval)) return undefined;
  const better = verdicts.findLastIndex((each) => isBaseline(each, severity));
  if (better < 0) return undefined;
  const run = verdicts.slice(better + 1);
  const milder = run.findLastIndex(({ status }) => (SEVERITY[status] ?? 0) < severity);
  return { interval, since: run[milder + 1].from };
}

/** A marginal flag shows at once, so a short marginal verdict may only have come before the first health bit. */
function isBaseline({ status, from, to }: Interval, severity: number): boolean {
  return status === 'healthy' || (status === 'marginal' && severity > 1 && to - from > HOLD_SECONDS);
}

/** IS-GPS-705 6.4.5.1.2 note 3. */
function mayBeLocal(interval: Interval): boolean {
  const onlyChecks = interval.reasons.every(({ code }) => code === 'crc_failure' || code === 'parity_failure');
  return onlyChecks && !isConfirmed(interval);
}

/** How one subject has fared since it got worse at `since`. A satellite that has set has not recovered. */
export function outcomeSince(
  intervals: readonly Interval[],
  since: GpsTime,
  now: GpsTime,
): 'ongoing' | 'recovered' | 'retracted' {
  const verdicts = verdictsBy(intervals, now).filter(({ to }) => to > since);
  const isBad = ({ status }: Interval): boolean => Boolean(SEVERITY[status]);
  if (!verdicts.some(isBad)) return 'retracted';
  return isBad(verdicts[verdicts.length - 1]) ? 'ongoing' : 'recovered';
}
