import type { GpsTime } from '#gps';
import type { ReasonCode } from '../model/reasons.js';
import type { Period, Status } from '../model/verdict.js';
import { withCoverage } from '../notices/declared.js';
import type { NoticeChain } from '../notices/chains.js';
import { acrossGaps, type CarrierHistory, type Outage, unhealthyRuns } from './outage-runs.js';

export interface CarrierAvailability {
  /** These add up to the period. */
  readonly seconds: Readonly<Record<Status, number>>;
  /** The two parts of the unhealthy time that are no outage. */
  readonly preOperationalSeconds: number;
  readonly unconfirmedSeconds: number;
  /** Healthy time over observed time, less those two parts; null where nothing is left. */
  readonly availability: number | null;
  /** Observed time over the time in which the carrier existed; null where it never did. */
  readonly coverage: number | null;
  readonly outages: readonly Outage[];
  readonly unconfirmedAlarms: readonly Outage[];
}

/** The fewest and the most satellites that were healthy at once in one step of time. */
export interface HealthyCount extends Period {
  readonly min: number;
  readonly max: number;
}

/** One receiver's surroundings can cause these. Any other reason is read from a frame that passed its check. */
const RECEPTION_ALARMS: readonly ReasonCode[] = ['crc_failure', 'parity_failure'];

export function carrierAvailability(
  history: CarrierHistory,
  period: Period,
  chains: readonly NoticeChain[],
): CarrierAvailability {
  const seconds = secondsByStatus(history, period);
  const runs = unhealthyRuns(history, period, chains);
  const preOperationalSeconds = total(runs.filter(({ kind }) => kind === 'pre_operational'));
  const unconfirmedAlarms = runs.filter(isUnconfirmedAlarm);
  const unconfirmedSeconds = total(unconfirmedAlarms);
  const outages = runs.filter((run) => run.kind !== 'pre_operational' && !isUnconfirmedAlarm(run));
  const marked = (outage: Outage): Outage => withCoverage(outage, outage.from, chains);
  return {
    seconds,
    preOperationalSeconds,
    unconfirmedSeconds,
    ...sharesOf([{ seconds, preOperationalSeconds, unconfirmedSeconds }]),
    outages: acrossGaps(outages, history).map(marked),
    unconfirmedAlarms: unconfirmedAlarms.map(marked),
  };
}

export function secondsByStatus(
  { intervals }: Pick<CarrierHistory, 'intervals'>,
  period: Period,
): Record<Status, number> {
  const seconds = { healthy: 0, marginal: 0, unhealthy: 0, unknown: 0, not_applicable: 0 };
  for (const interval of intervals) seconds[interval.status] += overlap(interval, period);
  const known = seconds.healthy + seconds.marginal + seconds.unhealthy + seconds.not_applicable;
  return { ...seconds, unknown: period.to - period.from - known };
}

type Times = Pick<CarrierAvailability, 'seconds' | 'preOperationalSeconds' | 'unconfirmedSeconds'>;

/** The availability and coverage of several carriers together, in which each second counts the same. */
export function sharesOf(carriers: readonly Times[]): Pick<CarrierAvailability, 'availability' | 'coverage'> {
  const sum = (part: (times: Times) => number): number => carriers.reduce((all, times) => all + part(times), 0);
  const observed = sum(({ seconds }) => seconds.healthy + seconds.marginal + seconds.unhealthy);
  const excused = sum((times) => times.preOperationalSeconds + times.unconfirmedSeconds);
  const [healthy, unknown] = [sum(({ seconds }) => seconds.healthy), sum(({ seconds }) => seconds.unknown)];
  return { availability: ratio(healthy, observed - excused), coverage: ratio(observed, observed + unknown) };
}

function isUnconfirmedAlarm({ confirmed, causes }: Outage): boolean {
  return !confirmed && causes.every((code) => RECEPTION_ALARMS.includes(code));
}

/** Counts the healthy ones among the histories of one carrier, in steps of `stepSeconds` from the period's start. */
export function healthyCounts(
  histories: readonly Pick<CarrierHistory, 'intervals'>[],
  period: Period,
  stepSeconds: number,
): HealthyCount[] {
  const changes = new Map<GpsTime, number>();
  for (const { status, from, to } of histories.flatMap(({ intervals }) => intervals)) {
    if (status !== 'healthy') continue;
    changes.set(from, (changes.get(from) ?? 0) + 1);
    changes.set(to, (changes.get(to) ?? 0) - 1);
  }
  const ordered = [...changes].sort(([a], [b]) => a - b);
  const counts: HealthyCount[] = [];
  let [next, count] = [0, 0];
  for (let from = period.from; from < period.to; from += stepSeconds) {
    const to = Math.min(from + stepSeconds, period.to);
    while (next < ordered.length && ordered[next][0] <= from) count += ordered[next++][1];
    let [min, max] = [count, count];
    while (next < ordered.length && ordered[next][0] < to) {
      count += ordered[next++][1];
      [min, max] = [Math.min(min, count), Math.max(max, count)];
    }
    counts.push({ from, to, min, max });
  }
  return counts;
}

function overlap(a: Period, b: Period): number {
  return Math.max(0, Math.min(a.to, b.to) - Math.max(a.from, b.from));
}

function total(periods: readonly Period[]): number {
  return periods.reduce((sum, { from, to }) => sum + to - from, 0);
}

function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}
