import { carrierOfSubject, classifyOutage, type Interval, type NoticeChain, type OutageClass } from '#health';
import type { Sql } from '../sql.js';
import { readLastIntervals } from './last-intervals.js';

type Judged = Pick<Interval, 'prn' | 'subject' | 'from' | 'to' | 'status' | 'reasons'>;

/** The outage class of each interval that is unhealthy. */
export async function readOutages<T extends Judged>(
  sql: Sql,
  intervals: readonly T[],
  chains: readonly NoticeChain[],
  knownAt?: Date,
): Promise<Map<T, OutageClass>> {
  const unhealthy = intervals.filter(({ status }) => status === 'unhealthy');
  const before = unhealthy.map(({ prn, subject, from }) => ({ prn, subject, at: from - 1 }));
  const lastHealthy = await readLastIntervals(sql, before, { knownAt, healthyOnly: true });
  return new Map(
    unhealthy.map((interval, index) => {
      const period = { ...interval, carrier: carrierOfSubject(interval.subject), lastHealthy: lastHealthy[index]?.to };
      return [interval, classifyOutage(period, chains)];
    }),
  );
}
