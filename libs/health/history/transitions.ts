import type { GpsTime } from '#gps';
import { type Interval, isJudged, NOT_OBSERVED, type Period, sameVerdict, type Verdict } from '../model/verdict.js';

/**
 * `live`: it has just happened. `backfill`: it fills a past of which nothing had been said. `correction`: it changes
 * what the feed had said. `confirmation`: the verdict stands, and only `confirmed` changes.
 */
export const TRANSITION_KINDS = ['live', 'backfill', 'correction', 'confirmation'] as const;
export type TransitionKind = (typeof TRANSITION_KINDS)[number];

/** A change that is recorded later than this after it took effect is not live. */
export const LIVE_SECONDS = 120;

/** The latest thing that the feed has said of one subject at one time. */
export interface Published extends Verdict {
  readonly cursor: string;
  readonly kind: TransitionKind;
  readonly at: GpsTime;
  readonly confirmed: boolean;
}

export interface Amendment {
  readonly kind: TransitionKind;
  readonly at: GpsTime;
  readonly previous: Verdict;
  /** The interval in force from `at`; without one the subject is not observed. */
  readonly interval: Interval | undefined;
  /** The transition that was in force at that time, if this one changes it. */
  readonly replaces: string | null;
}

export interface FeedView {
  /** In time order: the last one before the window, all within it, and the first one after it. */
  readonly published: readonly Published[];
  /** All that overlap or touch the window, in time order. */
  readonly intervals: readonly Interval[];
  /** Both ends count. */
  readonly window: Period;
  /** Changes after this have not taken effect yet. */
  readonly present: GpsTime;
}

/**
 * What to append so that the feed agrees with one subject's history. A reader keeps the latest transition for each
 * time, and each holds until the next: so every change of verdict needs one, and none that stands may be wrong.
 */
export function amendFeed({ published, intervals, window, present }: FeedView): Amendment[] {
  const edges = intervals.flatMap(({ from, to }) => [from, to]).filter((at) => at <= present);
  // What has been published is kept right even if it lies ahead, as it does after a wrong clock.
  const times = [...new Set([...edges, ...published.map(({ at }) => at)])]
    .filter((at) => at >= window.from && at <= window.to)
    .sort((a, b) => a - b);
  const newest = published.at(-1)?.at ?? -Infinity;
  const amendments: Amendment[] = [];
  let [nextInterval, nextPublished] = [0, 0];

  for (const at of times) {
    while (nextInterval < intervals.length && intervals[nextInterval].to < at) nextInterval++;
    while (nextPublished < published.length && published[nextPublished].at <= at) nextPublished++;
    const nearby = intervals.slice(nextInterval, nextInterval + 2);
    const interval = nearby.find(({ from, to }) => from <= at && at < to);
    const before = nearby.find(({ from, to }) => from < at && at <= to) ?? NOT_OBSERVED;
    const inForce: Published | undefined = published[nextPublished - 1];
    const verdict = interval ?? NOT_OBSERVED;

    if (inForce?.at === at && sameVerdict(inForce, verdict)) {
      if (interval?.from !== at || inForce.confirmed === interval.confirmed) continue;
      amendments.push({ kind: 'confirmation', at, previous: inForce, interval, replaces: inForce.cursor });
    } else if (at > newest && (present - at <= LIVE_SECONDS || (!interval && isOpenLive(inForce, amendments)))) {
      amendments.push({ kind: 'live', at, previous: before, interval, replaces: null });
    } else {
      const corrects = inForce !== undefined && at <= newest && (isJudged(inForce) || isLiveAt(inForce, at));
      const replaces = corrects || inForce?.at === at ? inForce.cursor : null;
      const previous = inForce?.at === at ? inForce : before;
      amendments.push({ kind: corrects ? 'correction' : 'backfill', at, previous, interval, replaces });
    }
  }
  return amendments;
}

function isLiveAt(transition: Published, at: GpsTime): boolean {
  return transition.at === at && transition.kind !== 'backfill';
}

/** The feed still shows a verdict that has run out, so readers must hear of it as news, however late. */
function isOpenLive(inForce: Published | undefined, amendments: readonly Amendment[]): boolean {
  return inForce?.kind === 'live' && amendments.length === 0;
}
