import type { AssessmentResult } from './assessment.js';
import { classifyOutage, foldNotices, type OutageClass } from '../notices/notices.js';
import type { Interval } from '../model/verdict.js';
import { carrierOfSubject, type IntervalView, viewInterval } from '../history/views.js';

/** An unhealthy one says whether a NANU announced it. */
export type HistoryItem = IntervalView & { readonly outage?: OutageClass };

/** An assessment's intervals, just as the API gives them for the same input. */
export function viewHistory({ intervals, nameOf, notices }: AssessmentResult): HistoryItem[] {
  const chains = foldNotices(notices);
  let healthy: Interval | undefined;
  return intervals.map((interval) => {
    const { prn, subject, status } = interval;
    const view = viewInterval(interval, nameOf);
    if (status === 'healthy') healthy = interval;
    if (status !== 'unhealthy') return view;
    const lastHealthy = healthy?.prn === prn && healthy.subject === subject ? healthy.to : undefined;
    return {
      ...view,
      outage: classifyOutage({ ...interval, carrier: carrierOfSubject(subject), lastHealthy }, chains),
    };
  });
}
