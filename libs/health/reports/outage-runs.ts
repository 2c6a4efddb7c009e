import { type Carrier, DAY_SECONDS, type GpsTime } from '#gps';
import type { ReasonCode } from '../model/reasons.js';
import type { Period, Status } from '../model/verdict.js';
import type { MarkedOutage } from '../notices/declared.js';
import { type NoticeChain } from '../notices/chains.js';
import { classifyOutage, type OutageClass } from '../notices/classify.js';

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
  /** Whether any healthy interval before these is confirmed. */
  readonly confirmedHealthy?: boolean;
}

/** Unhealthy intervals that are one event, cut to the period of the report. */
export interface Outage extends Period, MarkedOutage {
  /** The time seen unhealthy, which leaves out any gaps. */
  readonly seconds: number;
  readonly causes: readonly ReasonCode[];
  readonly confirmed: boolean;
  /** Nothing in the period shows that it ended. */
  readonly ongoing: boolean;
}

/** Any station sees a satellite at least once a day. */
const LONGEST_GAP_SECONDS = DAY_SECONDS;

/** Each run of adjacent unhealthy intervals that meets the period. */
export function unhealthyRuns(history: CarrierHistory, period: Period, chains: readonly NoticeChain[]): Outage[] {
  const { prn, carrier } = history;
  const own = chains.filter((chain) => chain.prn === prn);
  let { lastHealthy, confirmedHealthy = false } = history;
  const classify = ({ from, to }: Period, codes: readonly ReasonCode[]): OutageClass => {
    const reasons = codes.map((code) => ({ code }));
    return classifyOutage({ prn, carrier, from, to, reasons, lastHealthy, confirmedHealthy }, own);
  };
  const runs: Omit<Outage, 'seconds'>[] = [];
  /** Runs from this one on have not been seen to end. */
  let unended = 0;
  const endRuns = (): void => {
    for (; unended < runs.length; unended++) runs[unended] = { ...runs[unended], ongoing: false };
  };
  for (const interval of history.intervals) {
    const { from, to, status, codes, confirmed } = interval;
    if (status === 'healthy') [lastHealthy, confirmedHealthy] = [to, confirmedHealthy || confirmed];
    if (status !== 'unhealthy' && status !== 'unknown') endRuns();
    if (status !== 'unhealthy') continue;
    const run = { from, to, causes: codes, confirmed, ongoing: true, ...classify(interval, codes) };
    const last = runs.at(-1);
    // An alarm on pre-operational L5 is an event of its own, and does not turn the time around it into an outage.
    if (run.kind === 'pre_operational') endRuns();
    if (last?.to !== from || (last.kind === 'pre_operational') !== (run.kind === 'pre_operational')) runs.push(run);
    else {
      const causes = [...new Set([...last.causes, ...codes])];
      const joined = { ...last, to, causes, confirmed: last.confirmed || confirmed };
      runs[runs.length - 1] = last.kind === 'pre_operational' ? joined : { ...joined, ...classify(joined, causes) };
    }
  }
  return runs.flatMap((run) => {
    const [from, to] = [Math.max(run.from, period.from), Math.min(run.to, period.to)];
    return from < to ? { ...run, from, to, seconds: to - from } : [];
  });
}

/** Joins the runs of one outage that only gaps in reception have parted. */
export function acrossGaps(runs: readonly Outage[], { intervals }: CarrierHistory): Outage[] {
  const outages: Outage[] = [];
  let next = 0;
  for (const run of runs) {
    const last = outages.at(-1);
    let seenBetween = false;
    for (; next < intervals.length && intervals[next].from < run.from; next++) {
      const { from, status, codes } = intervals[next];
      const isOtherNews = status === 'unhealthy' ? codes.includes('carrier_health_bit') : status !== 'unknown';
      if (last && from >= last.to && isOtherNews) seenBetween = true;
    }
    if (!last || seenBetween || !isSameOutage(last, run)) outages.push(run);
    else outages[outages.length - 1] = joined(last, run);
  }
  return outages;
}

function isSameOutage(first: Outage, second: Outage): boolean {
  if (first.nanu !== null && second.nanu !== null) return first.nanu === second.nanu;
  return second.from - first.to <= LONGEST_GAP_SECONDS && second.causes.some((code) => first.causes.includes(code));
}

function joined(first: Outage, second: Outage): Outage {
  return {
    ...first,
    // It began before the notice that came to cover it.
    ...(first.nanu === null && second.nanu !== null && { kind: 'unscheduled', nanu: second.nanu }),
    to: second.to,
    seconds: first.seconds + second.seconds,
    causes: [...new Set([...first.causes, ...second.causes])],
    confirmed: first.confirmed || second.confirmed,
    ongoing: second.ongoing,
  };
}
