import type { Station } from '#contract';
import { DAY_SECONDS, type Ecef, EVERY_PRN, type GpsTime, lookAngles, type Signal, SIGNALS } from '#gps';
import { blockStart, stationNumbers } from '#health';
import { type KnownOrbit, readOrbits, readPlaces, readReceptions, type Sql, TRACKING_SECONDS } from '#store';
import { placeSatellite, rounded } from '../positions/place.js';

export interface Sky {
  readonly position: Ecef | undefined;
  readonly satellites: Station['satellites'];
}

/** The time to look at, by station number. */
type Times = ReadonlyMap<number, GpsTime>;
/** By PRN. */
type Tracked = Map<number, Set<Signal>>;

/** Where each station is, what it tracks, and what is above it. Stations that look at nearby times share the reads. */
export async function readSkies(sql: Sql, times: Times): Promise<Map<number, Sky>> {
  const positions = await readPlaces(sql, times);
  const tracked = await readTracked(sql, times);
  const skies = new Map<number, Sky>();
  for (const day of groupTimes(times, (time) => Math.floor(time / DAY_SECONDS))) {
    const isLocated = [...day.keys()].some((station) => positions.has(station));
    const orbits = await readOrbits(sql, isLocated ? EVERY_PRN : [], Math.max(...day.values()));
    const places = new Map([...new Set(day.values())].map((time) => [time, placesAt(orbits, time)]));
    for (const [station, time] of day) {
      const position = positions.get(station);
      skies.set(station, { position, satellites: skyOf(position, tracked.get(station), places.get(time)) });
    }
  }
  return skies;
}

function placesAt(orbits: ReadonlyMap<number, KnownOrbit>, time: GpsTime): Map<number, Ecef | undefined> {
  return new Map([...orbits].map(([prn, orbit]) => [prn, placeSatellite(orbit, time)?.ecef]));
}

function skyOf(site?: Ecef, tracked?: Tracked, places?: ReadonlyMap<number, Ecef | undefined>): Sky['satellites'] {
  return EVERY_PRN.flatMap((prn) => {
    const signals = SIGNALS.filter((signal) => tracked?.get(prn)?.has(signal));
    const place = places?.get(prn);
    const angles = site && place && lookAngles(site, place);
    if (signals.length === 0 && !(angles && angles.elevation > 0)) return [];
    const [azimuth, elevation] = angles ? [rounded(angles.azimuth, 1), rounded(angles.elevation, 1)] : [null, null];
    return { prn, signals, azimuth, elevation };
  });
}

function groupTimes(times: Times, keyOf: (time: GpsTime) => number): Times[] {
  const groups = new Map<number, Map<number, GpsTime>>();
  for (const [station, time] of times) {
    groups.set(keyOf(time), (groups.get(keyOf(time)) ?? new Map<number, GpsTime>()).set(station, time));
  }
  return [...groups.values()];
}

async function readTracked(sql: Sql, times: Times): Promise<Map<number, Tracked>> {
  const tracked = new Map([...times.keys()].map((station): [number, Tracked] => [station, new Map()]));
  for (const group of groupTimes(times, blockStart)) {
    const receptions = await readReceptions(sql, Math.min(...group.values()), Math.max(...group.values()));
    for (const { prn, signal, time, stations } of receptions) {
      for (const station of stationNumbers(stations)) {
        const age = (group.get(station) ?? -Infinity) - time;
        const own = age >= 0 && age < TRACKING_SECONDS ? tracked.get(station) : undefined;
        own?.set(prn, (own.get(prn) ?? new Set<Signal>()).add(signal));
      }
    }
  }
  return tracked;
}
