import type { AssessmentResult } from './assessment.js';
import { type MarkedOutage, markOutage } from '../notices/declared.js';
import { foldNotices } from '../notices/chains.js';
import type { Interval } from '../model/verdict.js';
import { carrierOfSubject, type IntervalView, viewInterval } from '../history/views.js';

/** An unhealthy one says whether a NANU announced it. */
export type HistoryItem = IntervalView & { readonly outage?: MarkedOutage };

/** An assessment's intervals, just as the API gives them for the same input. */
export function viewHistory({ intervals, nameOf, notices }: AssessmentResult): HistoryItem[] {
  const chains = foldNotices(notices);
  let healthy: Interval | undefined;
  let confirmed: Interval | undefined;
  return intervals.map((interval) => {
    const { prn, subject, status } = interval;
    const view = viewInterval(interval, nameOf);
    if (status === 'healthy') healthy = interval;
    if (status === 'healthy' && view.confirmed) confirmed = interval;
    if (status !== 'unhealthy') return view;
    const lastHealthy = healthy?.prn === prn && healthy.subject === subject ? healthy.to : undefined;
    const confirmedHealthy = confirmed?.prn === prn && confirmed.subject === subject;
    return {
      ...view,
      outage: markOutage({ ...interval, carrier: carrierOfSubject(subject), lastHealthy, confirmedHealthy }, chains),
    };
  });
}
