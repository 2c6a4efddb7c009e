import type { HistoryItem, IntervalView, Reason, Status } from '#health';
import { parseUtc, satelliteName } from '#gps';
import { formatTable } from '../terminal/table.js';
import { formatDuration } from '../terminal/text.js';

const MAX_STATIONS_NAMED = 3;

export function formatIntervals(intervals: readonly HistoryItem[]): string {
  return formatTable(
    ['Satellite', 'Subject', 'Status', 'From (UTC)', 'To (UTC)', 'Lasted', 'Basis', 'Stations', 'Reasons'],
    intervals.map((interval) => [
      satelliteName(interval.prn),
      'carrier' in interval ? `carrier ${interval.carrier}` : `signal ${interval.signal}`,
      interval.status,
      interval.from,
      interval.to,
      formatDuration(secondsOf(interval)),
      interval.basis,
      interval.stations.length > MAX_STATIONS_NAMED
        ? `${interval.stations.length} stations`
        : interval.stations.join(', '),
      causesOf(interval),
    ]),
    { alignRight: ['Lasted'] },
  );
}

export function causesOf(verdict: Pick<HistoryItem, 'reasons' | 'outage'>): string {
  return verdict.reasons.map(({ code }) => code).join(', ') + announcementOf(verdict);
}

/** Without notices loaded every outage is unannounced, which is not worth saying. */
function announcementOf({ outage }: Pick<HistoryItem, 'outage'>): string {
  if (outage?.kind === 'pre_operational') return ' (pre-operational)';
  return outage?.nanu ? ` (${outage.kind}, NANU ${outage.nanu})` : '';
}

export function secondsOf({ from, to }: IntervalView): number {
  return (parseUtc(to) ?? NaN) - (parseUtc(from) ?? NaN);
}

export function isTrouble({ status }: { readonly status: Status }): boolean {
  return status === 'unhealthy' || status === 'marginal';
}

/** Spells out each reason code once, by its first case. Empty if there are none. */
export function formatReasons(reasons: readonly Reason[]): string {
  const firsts = new Map<string, Reason>();
  for (const reason of reasons)
    if (!firsts.has(reason.code + reason.clause)) firsts.set(reason.code + reason.clause, reason);
  const rows = [...firsts.values()].map(({ code, clause, detail }) => [code, clause, detail]);
  return rows.length === 0 ? '' : formatTable(['Reason', 'Clause', 'First case'], rows);
}
