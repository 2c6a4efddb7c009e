import { useEffect, useRef, useState } from 'preact/hooks';
import { isWholeDay } from '#gps';
import { type Live, momentOf } from '../shell/live.js';
import { endParameter, type Parameters, setParameters, timeParameter } from '../shell/route.js';
import { DAY, HOUR, isoTime, MINUTE, parseTime, YEAR } from '../time/format.js';
import { holds, type Period, periodOf } from './period.js';

export const SPANS: ReadonlyMap<string, number> = new Map([
  ['10min', 10 * MINUTE],
  ['1h', HOUR],
  ['6h', 6 * HOUR],
  ['1d', DAY],
  ['7d', 7 * DAY],
  ['30d', 30 * DAY],
  ['1y', YEAR],
]);

export interface PeriodControl {
  /** Follows a gesture at once. */
  readonly period: Period;
  /** What the URL says, which is what to load. */
  readonly settled: Period;
  /** The name of the span, unless both ends are fixed. */
  readonly span: string | undefined;
  move(period: Period): void;
}

/** Browsers refuse a page that changes its URL many times a second. */
const SETTLE_MS = 150;
/** The share of a span that lies ahead of the present, where forecast outages show. */
const AHEAD = 0.04;

/** The period of `from` and `to`; or else the day that `at` names; or else that of `span`, which follows the newest data unless `at` lies before it. */
export function usePeriod(live: Live, parameters: Parameters, extent: Period | undefined): PeriodControl {
  const [moving, setMoving] = useState<Period>();
  const [from, to] = [timeParameter(parameters.from), timeParameter(endParameter(parameters))];
  const day =
    parameters.span === undefined && isWholeDay(parameters.at ?? '') ? timeParameter(parameters.at) : undefined;
  const wholeDay = day === undefined ? undefined : periodOf(day, DAY);
  const fixed = from !== undefined && to !== undefined && from < to ? periodOf(from, to - from) : wholeDay;
  const named = parameters.span === 'all' || SPANS.has(parameters.span ?? '') ? parameters.span : undefined;
  const span =
    named ??
    (live.recordingsOnly && extent && extent.to - extent.from < 3 * DAY ? 'all' : live.recordingsOnly ? '1d' : '6h');
  const settled = fixed ?? following(live, parameters.at, span, extent);

  const written = useRef<Period | null>(null);
  useEffect(() => {
    // A gesture may have gone on while the URL was catching up with it.
    const own = written.current?.from === from && written.current?.to === to;
    setMoving((last) => (own && last !== written.current ? last : undefined));
  }, [from, to, parameters.span]);
  useEffect(() => {
    if (!moving) return;
    const settle = (): void => {
      written.current = moving;
      setParameters({ from: isoTime(moving.from), to: isoTime(moving.to), span: undefined });
    };
    const timer = setTimeout(settle, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [moving]);
  return { period: moving ?? settled, settled, span: fixed || moving ? undefined : span, move: setMoving };
}

function following(live: Live, at: string | undefined, span: string, extent: Period | undefined): Period {
  if (span === 'all' && extent) {
    const length = extent.to - extent.from;
    return periodOf(extent.from - length * 0.01, length * 1.02);
  }
  const length = SPANS.get(span) ?? DAY;
  const moment = momentOf(live, at);
  const atLatest = moment === 'latest' || (live.recordingsOnly && at !== 'now');
  const end = parseTime((atLatest && live.now.latest) || live.now.at);
  const recent = periodOf(end - length * (1 - AHEAD), length);
  const picked = timeParameter(at);
  return picked === undefined || holds(recent, picked) ? recent : periodOf(picked - length / 2, length);
}
