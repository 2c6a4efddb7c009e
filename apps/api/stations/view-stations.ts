import type { Station } from '#contract';
import { formatUtc, fromUnixMs, type GpsTime, SIGNALS } from '#gps';
import { BLOCK_SECONDS, blockStart, type Roster } from '#health';
import {
  type Question,
  readMeasuring,
  readMoment,
  readTallies,
  type Sql,
  stationState,
  storableTime,
  type StoredStation,
  sumCounts,
  type Tally,
  WINDOW_SECONDS,
} from '#store';
import { viewManagement } from '../management/views.js';
import { rounded, viewPlace } from '../positions/place.js';
import { stationProblems } from './problems.js';
import { readSkies } from './skies.js';

/** `at` moves only the sky. Without it, each station's is that of its newest frame, or of now if it has none. */
export async function viewStations(
  sql: Sql,
  stations: readonly StoredStation[],
  roster: Roster,
  at?: Question['at'],
): Promise<Station[]> {
  const now = Date.now();
  const moment = await readMoment(sql, { at: at ?? 'now', now });
  const skyTime = ({ lastFrame }: StoredStation): number => (at === undefined ? lastFrame : null) ?? moment.at;
  const skies = await readSkies(sql, new Map(stations.map((station) => [station.number, skyTime(station)])));
  const tallies = new Map(stations.map(({ number }): [number, Tally[]] => [number, []]));
  for (const tally of await readTallies(sql, [...tallies.keys()])) tallies.get(tally.station)?.push(tally);
  const measuring = at === undefined ? undefined : await measuringAt(sql, moment.at);

  return stations.map((station): Station => {
    const { number, lastFrame, latency } = station;
    const own = tallies.get(number) ?? [];
    const { position, satellites = [] } = skies.get(number) ?? {};
    const until = own.at(0)?.until;
    const intact = own.filter(({ counts }) => counts.accepted + counts.outvoted > 0);
    return {
      id: station.name,
      state: stationState(station, now),
      firstHeard: new Date(Math.min(station.firstHeardAt.getTime(), station.lastHeardAt.getTime())).toISOString(),
      lastHeard: station.lastHeardAt.toISOString(),
      lastFrame: lastFrame === null ? null : formatUtc(lastFrame),
      latency: latency === null ? null : rounded(latency, 3),
      position: position ? viewPlace(position) : null,
      signals: SIGNALS.filter((signal) => intact.some((tally) => tally.signal === signal)),
      skyAt: formatUtc(skyTime(station)),
      satellites,
      measuring: measuring?.has(station.name) ?? null,
      window: until === undefined ? null : { from: formatUtc(until - WINDOW_SECONDS), to: formatUtc(until) },
      counts: sumCounts(own),
      problems: stationProblems(sumCounts(own.filter(({ recent }) => recent)), latency),
      management: viewManagement(station.name, roster, fromUnixMs(now)),
    };
  });
}

async function measuringAt(sql: Sql, time: GpsTime): Promise<Set<string>> {
  const block = blockStart(storableTime(time));
  return new Set([...(await readMeasuring(sql, block - BLOCK_SECONDS)), ...(await readMeasuring(sql, block))]);
}
