import { FRAME_SECONDS, type GpsTime } from '#gps';
import type { Span } from '../fold/findings.js';
import { unitePeriods } from '../model/periods.js';
import type { StationSet } from '../model/stations.js';
import type { Period } from '../model/verdict.js';
import type { UntrackableAlarm } from './untrackable.js';

/** No station has a pseudorange of a satellite on L1, while two or more sites should. Range monitoring finds these. */
export interface RangeDropout extends Period {
  readonly prn: number;
  /** The last epoch that had one. */
  readonly since: GpsTime;
  /** The names of the stations that missed it when the dropout began. */
  readonly witnesses: readonly string[];
}

/** The last frame may be this much later than the last pseudorange, and still be from before the signal stopped. */
const LAST_FRAME_SECONDS = 2 * FRAME_SECONDS.L1CA;

/**
 * IS-GPS-200 6.4.6.2.1, for one satellite's dropouts in time order. A station that gets frames has the signal, so
 * `spans` of L1 C/A cut an alarm short or rule it out. As with frames, witnesses that are lost are lost for good.
 */
export function untrackableByRanges(
  dropouts: readonly RangeDropout[],
  spans: readonly Span[],
  setOf: (stations: readonly string[]) => StationSet,
): UntrackableAlarm[] {
  const heard = dropouts.length > 0 ? unitePeriods(spans.filter(({ gaps }) => !gaps)) : [];
  return dropouts.flatMap(({ prn, since, witnesses, ...dropout }, index): UntrackableAlarm[] => {
    if (dropouts[index - 1]?.since === since) return [];
    const last = heard.findLast(({ to }) => to <= dropout.from + LAST_FRAME_SECONDS);
    const from = Math.max(dropout.from, last?.to ?? -Infinity);
    const to = Math.min(dropout.to, heard.find((each) => each.to > from)?.from ?? Infinity);
    const alarm = { prn, since, from, to, stations: setOf(witnesses) };
    return from < to ? [{ ...alarm, signal: 'L1CA', resumed: false, byRanges: true }] : [];
  });
}
