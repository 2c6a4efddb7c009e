import type { Carrier, GpsTime } from '#gps';
import { classifyOutage, type NoticeChain, type OutageClass } from '../notices/notices.js';
import type { Period, ReasonCode, Status } from '../model/verdict.js';

/** What a report needs of one interval of a carrier's history. */
export interface CarrierInterval extends Period {
  readonly status: Status;
  readonly codes: readonly ReasonCode[];
  readonly confirmed: boolean;
}

export interface CarrierHistory {
  readonly prn: number;
  readonly carrier: Carrier;
  /** In time order. Those that reach outside the period of a report are whole. */
  readonly intervals: readonly CarrierInterval[];
  /** The end of the last healthy interval before these. */
  readonly lastHealthy?: GpsTime;
}

/** A run of adjacent unhealthy intervals, cut to the period of the report. */
export interface Outage extends Period, OutageClass {
  readonly causes: readonly ReasonCode[];
  readonly confirmed: boolean;
}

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
  const length = period.to - period.from;
  const seconds = { healthy: 0, marginal: 0, unhealthy: 0, unknown: 0, not_applicable: 0 };
  for (const interval of history.intervals) seconds[interval.status] += overlap(interval, period);
  const observed = seconds.healthy + seconds.marginal + seconds.unhealthy;
  seconds.unknown = length - observed - seconds.not_applicable;

  const runs = unhealthyRuns(history, chains)
    .filter((run) => overlap(run, period) > 0)
    .map((run) => ({ ...run, from: Math.max(run.from, period.from), to: Math.min(run.to, period.to) }));
  const preOperationalSeconds = total(runs.filter(({ kind }) => kind === 'pre_operational'));
  const unconfirmedAlarms = runs.filter(isUnconfirmedAlarm);
  const unconfirmedSeconds = total(unconfirmedAlarms);
  return {
    seconds,
    preOperationalSeconds,
    unconfirmedSeconds,
    availability: ratio(seconds.healthy, observed - preOperationalSeconds - unconfirmedSeconds),
    coverage: ratio(observed, length - seconds.not_applicable),
    outages: runs.filter((run) => run.kind !== 'pre_operational' && !isUnconfirmedAlarm(run)),
    unconfirmedAlarms,
  };
}

function isUnconfirmedAlarm({ confirmed, causes }: Outage): boolean {
  return !confirmed && causes.every((code) => RECEPTION_ALARMS.includes(code));
}

function unhealthyRuns(history: CarrierHistory, chains: readonly NoticeChain[]): Outage[] {
  const { prn, carrier } = history;
  const own = chains.filter((chain) => chain.prn === prn);
  let { lastHealthy } = history;
  const classify = (period: Period, codes: readonly ReasonCode[]): OutageClass => {
    const reasons = codes.map((code) => ({ code }));
    return classifyOutage({ prn, carrier, from: period.from, to: period.to, reasons, lastHealthy }, own);
  };
  const runs: Outage[] = [];
  for (const interval of history.intervals) {
    if (interval.status === 'healthy') lastHealthy = interval.to;
    if (interval.status !== 'unhealthy') continue;
    const { from, to, codes, confirmed } = interval;
    const run = { from, to, causes: codes, confirmed, ...classify(interval, codes) };
    const last = runs.at(-1);
    // An alarm on pre-operational L5 is an event of its own, and does not turn the time around it into an outage.
    if (last?.to !== from || (last.kind === 'pre_operational') !== (run.kind === 'pre_operational')) runs.push(run);
    else {
      const causes = [...new Set([...last.causes, ...codes])];
      const joined = { ...last, to, causes, confirmed: last.confirmed || confirmed };
      runs[runs.length - 1] = last.kind === 'pre_operational' ? joined : { ...joined, ...classify(joined, causes) };
    }
  }
  return runs;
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
