import type { GpsTime } from '#gps';
import { mayBeLocal } from '../model/reasons.js';
import { type Interval, isBadNews } from '../model/verdict.js';

type Judged = Pick<Interval, 'from' | 'to' | 'status' | 'reasons' | 'confirmed'>;

/** Whether one signal's intervals, in time order, show bad news after `since` and then health. */
export function hasRecovered(intervals: readonly Judged[], since: GpsTime): boolean {
  const bad = intervals.findIndex(
    ({ to, status, reasons, confirmed }) =>
      to > since &&
      isBadNews(status) &&
      !mayBeLocal(
        reasons.map(({ code }) => code),
        confirmed,
      ),
  );
  return bad >= 0 && intervals.slice(bad).some(({ status }) => status === 'healthy');
}
