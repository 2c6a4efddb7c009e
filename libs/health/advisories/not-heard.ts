import { DAY_SECONDS, type GpsTime, type Orbit, satelliteName, satellitePosition } from '#gps';
import { BLOCK_SECONDS } from '../frames/blocks.js';
import type { StationNamer } from '../history/views.js';
import { firstWhere, unitePeriods } from '../model/periods.js';
import { stationNumbers } from '../model/stations.js';
import type { Interval, Period } from '../model/verdict.js';
import type { Activity } from '../network/activity.js';
import { horizonAt, isWellInView } from '../network/horizon.js';
import type { SiteMap } from '../sites/site-map.js';
import { type Advisory, type Listening, overlaps } from './advisory.js';

/** An almanac's orbit places a satellite well enough for this long. */
export const ORBIT_REACH_SECONDS = 7 * DAY_SECONDS;

/** `activity` is that of L1CA in the block that begins at `start`. */
export function listeningAfter(start: GpsTime, activity: Activity, siteMap: SiteMap, nameOf: StationNamer): Listening {
  const { siteOf, positionOf } = siteMap.at(start);
  const names = stationNumbers(activity.reduce((all, stations) => all & stations))
    .map(nameOf)
    .sort();
  const positions = new Map(names.flatMap((name) => (positionOf(name) ? [[siteOf(name), positionOf(name)]] : [])));
  const sites = [...positions.values()].flatMap((position) => (position ? horizonAt(position) : []));
  return { from: start + BLOCK_SECONDS, to: start + 2 * BLOCK_SECONDS, sites };
}

/** The satellite has been well in view of two listening sites for three minutes or more, and nobody hears it. */
export function notHeard(
  prn: number,
  intervals: readonly Interval[],
  listening: readonly Listening[],
  orbits: readonly Orbit[],
): Advisory[] {
  const heard = unitePeriods(intervals.filter(({ basis }) => basis === 'observed'));
  const ordered = orbits.toSorted((a, b) => a.toe - b.toe);
  const missed = listening.filter(({ from, to, sites }) => {
    const last = heard[firstWhere(heard, (period) => period.to > from - BLOCK_SECONDS)] as Period | undefined;
    const orbit = sites.length >= 2 && !(last && last.from <= from) && nearest(ordered, from);
    if (!orbit) return false;
    const places = [from - BLOCK_SECONDS, to].map((time) => satellitePosition(orbit, time));
    return sites.filter((site) => places.every((place) => isWellInView(site, place))).length >= 2;
  });
  const unheard = [...heard, { from: Infinity }].map(({ from }, index) => ({
    from: heard[index - 1]?.to ?? -Infinity,
    to: from,
  }));
  const detail = `${satelliteName(prn)} is above 15° at two or more sites that receive other satellites, but no station hears it.`;
  return overlaps(missed, unheard).map((period) => ({ code: 'not_heard', prn, ...period, detail }));
}

function nearest(orbits: readonly Orbit[], time: GpsTime): Orbit | undefined {
  const next = firstWhere(orbits, ({ toe }) => toe >= time);
  return orbits
    .slice(Math.max(0, next - 1), next + 1)
    .filter(({ toe }) => Math.abs(toe - time) <= ORBIT_REACH_SECONDS)
    .sort((a, b) => Math.abs(a.toe - time) - Math.abs(b.toe - time))
    .at(0);
}
