import type { GpsTime } from '#gps';
import { carrierOfSubject, type Interval, type MarkedOutage, markOutage, type NoticeChain } from '#health';
import type { Sql } from '../database/sql.js';
import { readLastIntervals } from './last-intervals.js';

type Judged = Pick<Interval, 'prn' | 'subject' | 'from' | 'to' | 'status' | 'reasons'>;

/** The outage class of each interval that is unhealthy. */
export async function readOutages<T extends Judged>(
  sql: Sql,
  intervals: readonly T[],
  chains: readonly NoticeChain[],
  knownAt?: Date,
): Promise<Map<T, MarkedOutage>> {
  const unhealthy = intervals.filter(({ status }) => status === 'unhealthy');
  const lastHealthy = await readLastHealthy(sql, unhealthy, { knownAt });
  // Only L5 can be pre-operational.
  const onceHealthy = unhealthy.filter(
    (each) => carrierOfSubject(each.subject) === 'L5' && lastHealthy.get(each) !== undefined,
  );
  const lastConfirmed = await readLastHealthy(sql, onceHealthy, { knownAt, confirmedOnly: true });
  return new Map(
    unhealthy.map((interval) => {
      const period = {
        ...interval,
        carrier: carrierOfSubject(interval.subject),
        lastHealthy: lastHealthy.get(interval),
        confirmedHealthy: lastConfirmed.get(interval) !== undefined,
      };
      return [interval, markOutage(period, chains)];
    }),
  );
}

/**
 * When each interval's subject was last healthy before it. What is found for a subject's latest interval also answers
 * for those back to that time, which for pre-operational L5 is all of them.
 */
async function readLastHealthy<T extends Judged>(
  sql: Sql,
  intervals: readonly T[],
  options: { knownAt?: Date; confirmedOnly?: boolean },
): Promise<Map<T, GpsTime | undefined>> {
  const ends = new Map<T, GpsTime | undefined>();
  const lookUp = async (wanted: readonly T[]): Promise<void> => {
    const before = wanted.map(({ prn, subject, from }) => ({ prn, subject, at: from - 1 }));
    const found = await readLastIntervals(sql, before, { ...options, healthyOnly: true });
    wanted.forEach((interval, index) => ends.set(interval, found[index]?.to));
  };
  const latest = new Map(intervals.toSorted((a, b) => a.from - b.from).map((each) => [each.prn + each.subject, each]));
  await lookUp([...latest.values()]);
  for (const interval of intervals) {
    const end = ends.get(latest.get(interval.prn + interval.subject) as T);
    if (end === undefined || end <= interval.from) ends.set(interval, end);
  }
  await lookUp(intervals.filter((interval) => !ends.has(interval)));
  return ends;
}
