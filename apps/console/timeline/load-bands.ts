import type { RangingTimeline, Timeline } from '#contract';
import { getJson, withQuery } from '../requests/client.js';
import { type Lane, lanesOf, rangingLanesOf } from './bands.js';

export interface Bands {
  readonly timeline: Timeline;
  readonly lanes: readonly Lane[];
  readonly ranging: readonly Lane[];
}

/** For `useAnswer`, with `loadBands`. */
export function bandsPath(query: { from: string; to: string; resolution: number; prn?: number }): string {
  return withQuery('timeline', query);
}

/** The statuses and the ranging states of one period, which two routes give. */
export async function loadBands(path: string): Promise<Bands> {
  const [timeline, ranges] = await Promise.all([
    getJson<Timeline>(`v1/${path}`),
    getJson<RangingTimeline>(`v1/ranging/${path}`),
  ]);
  return { timeline, lanes: lanesOf(timeline), ranging: rangingLanesOf(ranges) };
}
