import { DAY_SECONDS, type GpsTime } from '#gps';
import { hasReason, mayBeLocal } from '../model/reasons.js';
import { HOLD_SECONDS } from '../model/settings.js';
import { type Interval, isJudged, severityOf, type Verdict } from '../model/verdict.js';
import { carrierOfSubject } from './views.js';

/** How far back a better verdict counts. One station sees every satellite in a day. */
export const BASELINE_SECONDS = 2 * DAY_SECONDS;

export interface Worsening {
  /** The one in force. */
  readonly interval: Interval;
  /** The start of the unbroken run of verdicts at least this bad. */
  readonly since: GpsTime;
}

/** Among verdicts that are judged: bad news, or an unusable data set. */
function isTrouble({ status }: Verdict): boolean {
  return severityOf(status) > severityOf('healthy');
}

/** Times out of view say nothing either way. */
function verdictsBy(intervals: readonly Interval[], now: GpsTime): Interval[] {
  return intervals.filter((interval) => isJudged(interval) && interval.from <= now);
}

/**
 * Whether one subject is worse now than it was, given its recent intervals. What has ended, what has been so from the
 * first observation, and what one site's reception could explain is not worth waking anyone for.
 */
export function worseningOf(intervals: readonly Interval[], now: GpsTime): Worsening | undefined {
  const verdicts = verdictsBy(intervals, now);
  const interval = verdicts.at(-1);
  if (!interval || !isTrouble(interval) || interval.to <= now) return undefined;
  if (
    mayBeLocal(
      interval.reasons.map(({ code }) => code),
      interval.confirmed,
    )
  )
    return undefined;
  const severity = severityOf(interval.status);
  const better = verdicts.findLastIndex((each, index) => isBaseline(each, severity) && !isStrayL5(verdicts, index));
  // No satellite is meant to send an unusable set, so that needs no better past to be news.
  if (better < 0 && interval.status !== 'unknown') return undefined;
  const run = verdicts.slice(better + 1);
  const milder = run.findLastIndex(({ status }) => severityOf(status) < severity);
  return { interval, since: run[milder + 1].from };
}

/** A marginal flag shows at once, so a short marginal verdict may only have come before the first health bit. */
function isBaseline({ status, from, to }: Interval, severity: number): boolean {
  if (status === 'healthy') return true;
  return status !== 'not_applicable' && severityOf(status) < severity && to - from > HOLD_SECONDS;
}

/** L5 is broadcast as unhealthy while it is pre-operational, and one site that hears otherwise does not end that. */
function isStrayL5(verdicts: readonly Interval[], index: number): boolean {
  const { subject, confirmed } = verdicts[index];
  if (confirmed || carrierOfSubject(subject) !== 'L5') return false;
  const first = verdicts.findIndex((each) => each.status === 'healthy' || hasReason(each, 'carrier_health_bit'));
  const hasBeenHealthy = verdicts.slice(0, index).some((each) => each.status === 'healthy' && each.confirmed);
  return first >= 0 && first < index && verdicts[first].status !== 'healthy' && !hasBeenHealthy;
}

/** How one subject has fared since it got worse at `since`. A satellite that has set has not recovered. */
export function outcomeSince(
  intervals: readonly Interval[],
  since: GpsTime,
  now: GpsTime,
): 'ongoing' | 'recovered' | 'retracted' {
  const verdicts = verdictsBy(intervals, now).filter(({ to }) => to > since);
  if (!verdicts.some(isTrouble)) return 'retracted';
  return isTrouble(verdicts[verdicts.length - 1]) ? 'ongoing' : 'recovered';
}
