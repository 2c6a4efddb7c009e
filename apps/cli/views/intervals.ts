import type { HistoryItem, IntervalView, Reason, Status } from '#health';
import { CARRIER_OF, fromUnixMs, type GpsTime, parseUtc, satelliteName } from '#gps';
import { formatTable } from '../terminal/table.js';
import { counted, formatDuration } from '../terminal/text.js';

const MAX_STATIONS_NAMED = 3;

/** A verdict is stored with the time at which it would run out, which for one still in force is no end. */
export function formatIntervals(intervals: readonly HistoryItem[], now: GpsTime = fromUnixMs(Date.now())): string {
  const overshoot = ({ from, to }: HistoryItem): number =>
    (parseUtc(from) ?? NaN) > now ? 0 : Math.max(0, (parseUtc(to) ?? NaN) - now);
  return formatTable(
    ['Satellite', 'Subject', 'Status', 'From (UTC)', 'To (UTC)', 'Lasted', 'Basis', 'Stations', 'Reasons'],
    intervals.map((interval) => [
      satelliteName(interval.prn),
      'carrier' in interval ? `carrier ${interval.carrier}` : `signal ${interval.signal}`,
      interval.status,
      interval.from,
      overshoot(interval) > 0 ? 'continues' : interval.to,
      formatDuration(secondsOf(interval) - overshoot(interval)),
      interval.basis,
      interval.stations.length > MAX_STATIONS_NAMED
        ? `${interval.stations.length} stations`
        : interval.stations.join(', '),
      causesOf(interval),
    ]),
    { alignRight: ['Lasted'] },
  );
}

export function causesOf(
  verdict: Pick<HistoryItem, 'outage'> & { readonly reasons: readonly { code: string }[] },
): string {
  return verdict.reasons.map(({ code }) => code).join(', ') + announcementOf(verdict);
}

function announcementOf({ outage }: Pick<HistoryItem, 'outage'>): string {
  return outage && (outage.kind !== 'unannounced' || outage.noticesLoaded) ? ` (${outageName(outage)})` : '';
}

export function outageName({ kind, nanu, noticesLoaded }: NonNullable<HistoryItem['outage']>): string {
  if (noticesLoaded === false) return 'no notices loaded';
  return `${kind.replace('_', '-')}${nanu === null ? '' : `, NANU ${nanu}`}`;
}

export function secondsOf({ from, to }: Pick<IntervalView, 'from' | 'to'>): number {
  return (parseUtc(to) ?? NaN) - (parseUtc(from) ?? NaN);
}

export function isTrouble({ status }: { readonly status: Status }): boolean {
  return status === 'unhealthy' || status === 'marginal';
}

export function isObserved(verdict: { readonly status: Status }): boolean {
  return verdict.status === 'healthy' || isTrouble(verdict);
}

export function isPreOperational({ outage }: Pick<HistoryItem, 'outage'>): boolean {
  return outage?.kind === 'pre_operational';
}

/** Pre-operational L5 is truly unhealthy, but on most satellites and for years: listed as faults, it would bury them. */
export function isFault(verdict: Pick<HistoryItem, 'status' | 'outage'>): boolean {
  return isTrouble(verdict) && !isPreOperational(verdict);
}

/** Stands in for the pre-operational intervals among these. Empty if there are none. */
export function preOperationalNote(intervals: readonly HistoryItem[]): string {
  const { size } = new Set(intervals.filter(isPreOperational).map(({ prn }) => prn));
  return size === 0 ? '' : `L5 is unhealthy on ${counted(size, 'satellite')} because it is pre-operational: see --all.`;
}

/** Leaves out each signal's interval that an interval of its carrier already tells. */
export function withoutEchoes(intervals: readonly HistoryItem[]): HistoryItem[] {
  const gist = (interval: HistoryItem): string => {
    const carrier = 'carrier' in interval ? interval.carrier : CARRIER_OF[interval.signal];
    return [interval.prn, carrier, interval.status, ...interval.reasons.map(({ code }) => code)].join();
  };
  const ofCarriers = new Map<string, HistoryItem[]>();
  for (const interval of intervals.filter((each) => 'carrier' in each)) {
    const key = gist(interval);
    (ofCarriers.get(key) ?? ofCarriers.set(key, []).get(key))?.push(interval);
  }
  return intervals.filter(
    (each) =>
      'carrier' in each || !ofCarriers.get(gist(each))?.some(({ from, to }) => from <= each.from && each.to <= to),
  );
}

/** Spells out each reason code once, by its first case. Empty if there are none. */
export function formatReasons(reasons: readonly Reason[]): string {
  const firsts = new Map<string, Reason>();
  for (const reason of reasons)
    if (!firsts.has(reason.code + reason.clause)) firsts.set(reason.code + reason.clause, reason);
  const rows = [...firsts.values()].map(({ code, clause, detail }) => [code, clause, detail]);
  return rows.length === 0 ? '' : formatTable(['Reason', 'Clause', 'First case'], rows);
}
