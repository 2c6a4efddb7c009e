import type { GpsTime } from '#gps';
import { blockStart } from '../frames/blocks.js';
import { confirms } from '../model/sites.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { type Finding, type Interval, type Join, type Period, sameVerdict, type Subject } from '../model/verdict.js';
import type { SiteMap } from '../sites/site-map.js';
import { stationsOf } from './views.js';

/** Gathers one subject's successive findings into intervals. */
export class IntervalWriter {
  private readonly intervals: (Omit<Interval, 'confirmed'> & { to: GpsTime; joins: Join[] })[] = [];
  private stations = NO_STATIONS;

  constructor(
    private readonly prn: number,
    private readonly subject: Subject,
  ) {}

  add(from: GpsTime, to: GpsTime, finding: Finding | undefined): void {
    if (!finding) return;
    let last = this.intervals.at(-1);
    if (last?.to !== from || !sameVerdict(last, finding)) {
      const { status, basis, reasons, decidedBy, sources } = finding;
      last = { prn: this.prn, subject: this.subject, from, to, status, basis, reasons, decidedBy, sources, joins: [] };
      this.intervals.push(last);
      this.stations = NO_STATIONS;
    }
    last.to = to;
    if (finding.stations === this.stations) return;
    addJoin(last.joins, blockStart(from), finding.stations & ~this.stations);
    this.stations |= finding.stations;
  }

  finish(siteMap: SiteMap): Interval[] {
    return this.intervals.map((interval) => withConfirmation(interval, siteMap));
  }
}

/** An interval is confirmed once stations of two sites have backed it. Call it again when its stations change. */
export function withConfirmation(interval: Omit<Interval, 'confirmed'>, siteMap: SiteMap): Interval {
  const { sources, joins, from } = interval;
  let backers = NO_STATIONS;
  const confirmed = sources
    ? siteMap.count(sources, from) >= 2
    : joins.some(({ block, stations }) => confirms((backers |= stations), siteMap.at(block).sites));
  return { ...interval, confirmed };
}

function addJoin(joins: Join[], block: GpsTime, stations: StationSet): void {
  if (stations === NO_STATIONS) return;
  const last = joins.at(-1);
  if (last?.block === block) joins[joins.length - 1] = { block, stations: last.stations | stations };
  else joins.push({ block, stations });
}

/** Each station at its earliest block. Both lists are in time order. */
export function mergeJoins(first: readonly Join[], second: readonly Join[]): Join[] {
  // A long interval has hundreds of joins, and nearly always all but the last come before those that are added.
  const settled = first.findLastIndex(({ block }) => second.length === 0 || block < second[0].block) + 1;
  const joins = first.slice(0, settled);
  let seen = stationsOf({ joins });
  for (const { block, stations } of [...first.slice(settled), ...second].sort((a, b) => a.block - b.block)) {
    addJoin(joins, block, stations & ~seen);
    seen |= stations;
  }
  return joins;
}

/** Joins up the intervals of one subject, given in time order, wherever one continues the other. */
export function joinIntervals(intervals: readonly Interval[]): Interval[] {
  const joined: Interval[] = [];
  for (const interval of intervals) {
    const last = joined.at(-1);
    if (last?.to !== interval.from || !sameVerdict(last, interval)) joined.push(interval);
    else joined[joined.length - 1] = { ...last, to: interval.to, joins: mergeJoins(last.joins, interval.joins) };
  }
  return joined;
}

export interface Splice {
  readonly intervals: Interval[];
  /** Stations that may back the last interval after the window, though when is not known: the caller must look. */
  readonly unplaced: StationSet;
}

/**
 * Replaces a window of whole blocks in one subject's history. `stored` are the intervals that overlap or touch it.
 * Because each station's first block is on record, nothing before the window needs to be read again.
 */
export function spliceIntervals(stored: readonly Interval[], window: Period, fresh: readonly Interval[]): Splice {
  const before = stored
    .filter(({ from }) => from < window.from)
    .map((each) => ({
      ...each,
      to: Math.min(each.to, window.from),
      joins: each.joins.filter(({ block }) => block < window.from),
    }));
  const tail = stored.find(({ to }) => to > window.to);
  if (!tail) return { intervals: joinIntervals([...before, ...fresh]), unplaced: NO_STATIONS };

  const joins = tail.joins.filter(({ block }) => block >= window.to);
  const intervals = joinIntervals([...before, ...fresh, { ...tail, from: Math.max(tail.from, window.to), joins }]);
  return { intervals, unplaced: stationsOf(tail) & ~stationsOf(intervals[intervals.length - 1]) };
}
