import { type GpsTime, HOUR_SECONDS } from '#gps';
import {
  BLOCK_SECONDS,
  type Interval,
  mergeJoins,
  NO_STATIONS,
  type Splice,
  spliceIntervals,
  stationsOf,
  SUBJECTS,
  unitePeriods,
  wholeBlocks,
  withConfirmation,
} from '#health';
import { together } from '../database/sql.js';
import type { Scope } from '../tables/intervals.js';
import type { Revision } from '../tables/revision.js';
import { composeWindows, type Window } from './evidence.js';
import { IntervalChanges } from './interval-changes.js';

/** Composes every stale period again. Returns where the feed may no longer agree with history. */
export async function updateHistory(revision: Revision): Promise<Scope[]> {
  const windows = [...revision.stale].map(([prn, periods]) => {
    // One unchanged block at the end lets each window rejoin the interval that follows it.
    const padded = periods.map(({ from, to }) => wholeBlocks({ from, to: to + BLOCK_SECONDS }));
    return unitePeriods(padded, HOUR_SECONDS / 4).map((period) => ({ ...period, prn }));
  });
  revision.stale.clear();
  const unannounced: Scope[] = [];
  // Two windows of one satellite may cut the same interval, so each satellite's are taken in turn.
  for (let turn = 0; windows.some((own) => turn < own.length); turn++) {
    unannounced.push(
      ...(await replaceWindows(
        revision,
        windows.flatMap((own) => own[turn] ?? []),
      )),
    );
  }
  return unannounced;
}

/** At most one window for each satellite. */
export async function replaceWindows(revision: Revision, windows: readonly Window[]): Promise<Scope[]> {
  const scopes = windows.flatMap((window) => SUBJECTS.map((subject) => ({ ...window, subject })));
  const touching = scopes.map((scope) => ({ ...scope, from: scope.from - 1, to: scope.to + 1 }));
  const [composed, found] = await together(
    revision.sql,
    () => composeWindows(revision, windows),
    () => revision.intervals.read(revision.sql, touching),
  );
  const changes = new IntervalChanges(revision);
  const unannounced: Scope[] = [];

  for (const [index, scope] of scopes.entries()) {
    const stored = found[index];
    const before = stored.map(({ interval }) => interval);
    const fresh = composed[Math.floor(index / SUBJECTS.length)].filter(({ subject }) => subject === scope.subject);
    const spliced = await placeStations(revision, spliceIntervals(before, scope, fresh), scope.to);
    const after = spliced.map((interval) => withConfirmation(interval, revision.siteMap));
    changes.replace(stored, after);

    const [said, toSay] = [before, after].map((intervals) => newsIn(intervals, revision.furthestPresent));
    const differing = [...said, ...toSay]
      .filter(([news]) => !said.has(news) || !toSay.has(news))
      .map(([, time]) => time);
    if (differing.length > 0) unannounced.push({ ...scope, from: differing.reduce((a, b) => Math.min(a, b)) });
  }
  await changes.write();
  return unannounced;
}

/** What the feed should have said of these intervals by now, each item with its time. */
function newsIn(intervals: readonly Interval[], present: GpsTime): Map<string, GpsTime> {
  const news = intervals.flatMap((interval): [string, GpsTime][] => {
    const { from, to, status, basis, reasons, confirmed } = interval;
    const verdict = [status, basis, confirmed, ...reasons.map(({ code }) => code)].join();
    return [
      [`${from} ${verdict}`, from],
      [`${to} end`, to],
    ];
  });
  return new Map(news.filter(([, time]) => time <= present));
}

/** Reads on from the window until it has found when each unplaced station next backs the last interval, if ever. */
async function placeStations(revision: Revision, splice: Splice, after: GpsTime): Promise<Interval[]> {
  const { intervals, unplaced } = splice;
  if (unplaced === NO_STATIONS) return intervals;
  let last = intervals[intervals.length - 1];
  const { prn, subject, to: end } = last;
  for (
    let from = after, step = 2 * BLOCK_SECONDS;
    from < end && unplaced & ~stationsOf(last);
    from += step, step *= 4
  ) {
    const [found] = await composeWindows(revision, [{ prn, ...wholeBlocks({ from, to: Math.min(from + step, end) }) }]);
    const joins = found.filter((each) => each.subject === subject && each.from < end).flatMap((each) => each.joins);
    const wanted = joins.map(({ block, stations }) => ({ block, stations: stations & unplaced }));
    last = { ...last, joins: mergeJoins(last.joins, wanted) };
  }
  return [...intervals.slice(0, -1), last];
}
