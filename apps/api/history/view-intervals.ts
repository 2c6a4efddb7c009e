import type { HistoryItem } from '#contract';
import { type Interval, NO_STATIONS, stationsOf, viewInterval } from '#health';
import type { Sql, StationDirectory } from '#store';

export async function viewIntervals(
  sql: Sql,
  directory: StationDirectory,
  intervals: readonly Interval[],
): Promise<HistoryItem[]> {
  const involved = intervals.reduce((all, interval) => all | stationsOf(interval), NO_STATIONS);
  const nameOf = await directory.namer(sql, involved);
  // The contract's arrays differ from the view's only in not being read-only.
  return intervals.map((interval) => viewInterval(interval, nameOf) as HistoryItem);
}
