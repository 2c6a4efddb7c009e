import { bySignal, type GpsTime, type Signal, SIGNALS, SIGNALS_ON } from '#gps';
import {
  carrierBackers,
  CNAV_SIGNALS,
  countSites,
  type DataSetFacts,
  hasReason,
  type Interval,
  isJudged,
  NO_STATIONS,
  type RecordSet,
  recordSupport,
  type SatelliteSupport,
  signalBackers,
  type SiteMap,
  stationsOf,
  viewSubject,
} from '#health';
import type { Sql } from '../database/sql.js';
import { readIntervals } from '../tables/intervals.js';
import { readSiteMap } from '../tables/site-maps.js';
import type { IntervalOutline } from './last-intervals.js';
import type { AskedMoment } from './moment.js';
import { type LastBlocks, readFrameSupport, readSetFinder, type SetFinder } from './support.js';

/** What the verdict of an interval rests on at the time asked, or at its end if it is over. */
export interface Backing {
  /** The sites that have its evidence. For a carrier that is only vouched for, that is another carrier's signal. */
  readonly sites: number;
  readonly dataSet?: DataSetFacts & { readonly signal: Signal };
}

/** For the intervals that are in force, and the archive intervals that have ended. */
export async function readBacking(
  sql: Sql,
  intervals: readonly IntervalOutline[],
  moment: AskedMoment,
  lastBlocks?: LastBlocks,
): Promise<Map<IntervalOutline, Backing>> {
  const { at, knownAt, head } = moment;
  const siteMap = await readSiteMap(sql, head);
  const judged = intervals.filter((interval) => isJudged(interval) && interval.status !== 'not_applicable');
  const heard = judged.filter(({ basis, to }) => basis !== 'archive' && to > at);
  const archived = judged.filter(({ basis }) => basis === 'archive');
  const timeOf = ({ to }: IntervalOutline): GpsTime => Math.min(Math.floor(at), to - 1);

  const tracks = [...new Set(heard.map(({ prn }) => prn))].flatMap((prn) => SIGNALS.map((signal) => ({ prn, signal })));
  const supports = await readFrameSupport(sql, tracks, at, head, siteMap, lastBlocks);
  const supportOf = (prn: number): SatelliteSupport => {
    const first = tracks.findIndex((track) => track.prn === prn);
    return bySignal((signal) => supports[first + SIGNALS.indexOf(signal)]);
  };
  const findSet = await readSetFinder(
    sql,
    archived.map((interval) => ({ prn: interval.prn, at: timeOf(interval) })),
    head,
    siteMap,
  );

  const found = new Map([
    ...heard.map((interval) => [interval, ofFrames(interval, supportOf(interval.prn), knownAt)] as const),
    ...archived.map((interval) => [interval, ofRecords(interval, findSet, timeOf(interval), at)] as const),
  ]);
  // Where today's evidence does not give the verdict, or more has come since `knownAt`, the interval's own list serves.
  const listed = [...found]
    .filter(([{ to }, evidence]) => to > at && (knownAt || !evidence))
    .map(([interval]) => interval);
  const whole = await readIntervals(
    sql,
    listed.map((each) => ({ ...each, to: each.from + 1 })),
    { knownAt },
  );
  return new Map(
    [...found].map(([interval, evidence]) => [
      interval,
      backingOf(evidence, whole[listed.indexOf(interval)]?.at(0), siteMap, at),
    ]),
  );
}

interface Evidence extends Pick<Backing, 'dataSet'> {
  readonly stations?: bigint;
  readonly sources?: readonly string[];
}

function backingOf(
  evidence: Evidence | undefined,
  listed: Interval | undefined,
  siteMap: SiteMap,
  at: GpsTime,
): Backing {
  const count = ({ stations = 0n, sources }: Evidence): number =>
    sources ? siteMap.count(sources, at) : countSites(stations, siteMap.at(at).sites);
  const counts = [
    ...(evidence ? [evidence] : []),
    ...(listed ? [{ stations: stationsOf(listed), sources: listed.sources }] : []),
  ].map(count);
  return { sites: counts.length > 0 ? Math.min(...counts) : 0, dataSet: evidence?.dataSet };
}

/** The signals that may have decided an interval, the likeliest first. */
function signalsBehind(interval: IntervalOutline): readonly Signal[] {
  const subject = viewSubject(interval.subject);
  if ('signal' in subject) return [subject.signal];
  const own = hasReason(interval, 'carrier_health_bit') ? [] : SIGNALS_ON[subject.carrier];
  return [...own, ...CNAV_SIGNALS];
}

function ofFrames(interval: IntervalOutline, support: SatelliteSupport, knownAt?: Date): Evidence | undefined {
  const subject = viewSubject(interval.subject);
  const stations =
    'signal' in subject
      ? signalBackers(interval, support[subject.signal])
      : carrierBackers(subject.carrier, interval, support);
  // What was known then may since have been outvoted, and have no backer among today's frames.
  if (stations === undefined || (knownAt && stations === NO_STATIONS)) return undefined;
  const isBit = 'carrier' in subject && hasReason(interval, 'carrier_health_bit');
  const signal = signalsBehind(interval).find((each) =>
    isBit ? support[each]?.bitStations[subject.carrier] : support[each]?.verdict.status === interval.status,
  );
  const dataSet = signal && support[signal]?.dataSet;
  return { stations, dataSet: dataSet && { ...dataSet, signal } };
}

function ofRecords(interval: IntervalOutline, findSet: SetFinder, time: GpsTime, at: GpsTime): Evidence | undefined {
  const gives = (set: RecordSet): boolean =>
    set.status === interval.status || hasReason(interval, 'carrier_health_bit');
  for (const signal of signalsBehind(interval)) {
    const set = findSet(interval.prn, signal, time);
    if (!set || !gives(set)) continue;
    const { sources, dataSet } = recordSupport(set, at, interval.status);
    return { sources, dataSet: { ...dataSet, signal } };
  }
  return undefined;
}
