import {
  type Bits,
  bitsToHex,
  ephemerisOf,
  type GpsTime,
  hasPreamble,
  HOUR_SECONDS,
  isSameSubframe,
  type Orbit,
  readField,
  subframe1,
  subframe2,
  subframe3,
  lnavSubframe,
  validLnavData,
} from '#gps';
import type { Copy } from '../frames/blocks.js';
import { isIntact, type SlotStations } from '../frames/screening.js';
import { firstWhere } from '../model/periods.js';
import { countSites } from '../model/sites.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { SiteMap } from '../sites/site-map.js';
import { isSameOrbit } from './same-orbit.js';

// A receiver's channel can lock on another satellite's signal. LNAV names no PRN, so only the orbit gives that away.

/** Sightings this far apart are compared. */
export const SIGHTING_REACH_SECONDS = 4 * HOUR_SECONDS;
const CYCLE_SECONDS = 30;

/** One LNAV orbit that stations filed under one PRN during one hour. */
export interface Sighting {
  readonly prn: number;
  readonly hour: GpsTime;
  /** The data words of its subframes 2 and 3, in hex. */
  readonly words: string;
  /** Its IODE. */
  readonly issue: number;
  readonly orbit: Orbit;
  /** When it was first heard in that hour. */
  readonly first: GpsTime;
  readonly stations: StationSet;
}

export function hourOf(time: GpsTime): GpsTime {
  return time - (time % HOUR_SECONDS);
}

export function sightingKey({ prn, hour, words }: Pick<Sighting, 'prn' | 'hour' | 'words'>): string {
  return `${prn} ${hour} ${words}`;
}

/** Gathers sightings by `sightingKey`, in any order. Returns whether this one adds anything. */
export function addSighting(known: Map<string, Sighting>, sighting: Sighting): boolean {
  const key = sightingKey(sighting);
  const before = known.get(key);
  const [first, stations] = [
    Math.min(sighting.first, before?.first ?? Infinity),
    sighting.stations | (before?.stations ?? NO_STATIONS),
  ];
  if (before?.first === first && before.stations === stations) return false;
  known.set(key, { ...sighting, first, stations });
  return true;
}

interface Heard {
  readonly bits: Bits;
  readonly first: GpsTime;
  stations: StationSet;
}

function isReadable(copy: Copy): boolean {
  return copy.mislabelled === undefined && isIntact(copy) && hasPreamble(copy.bits);
}

/** Gathers the orbits of which one station has both subframes within one block of L1CA. */
export class SightingGatherer {
  /** By `sightingKey`. */
  readonly sightings = new Map<string, Sighting>();
  /** A satellite repeats them for hours, so a block nearly always has the subframes of the one before. */
  private last: { readonly second: Bits; readonly third: Bits; readonly sighting: Sighting } | undefined;

  add(prn: number, block: readonly Copy[]): void {
    const thirds = heardIn(block, 3);
    for (const second of heardIn(block, 2)) for (const third of thirds) this.addPair(prn, second, third);
  }

  private addPair(prn: number, second: Heard, third: Heard): void {
    const stations = second.stations & third.stations;
    if (stations === NO_STATIONS) return;
    const first = Math.min(second.first, third.first);
    const hour = hourOf(first);
    const { last } = this;
    const isRepeat =
      last?.sighting.prn === prn &&
      last.sighting.hour === hour &&
      isSameSubframe(last.second, second.bits) &&
      isSameSubframe(last.third, third.bits);
    if (isRepeat && last.sighting.first <= first && last.sighting.stations === stations) return;
    const known = isRepeat ? last.sighting : orbitIn(second.bits, third.bits, hour);
    if (!known) return;
    const sighting = { prn, hour, words: known.words, issue: known.issue, orbit: known.orbit, first, stations };
    addSighting(this.sightings, sighting);
    this.last = { second: second.bits, third: third.bits, sighting };
  }
}

/** The different subframes of one number. */
function heardIn(block: readonly Copy[], subframe: number): Heard[] {
  let heard: Heard[] = [];
  for (const copy of block) {
    if (lnavSubframe(copy.bits) !== subframe || !isReadable(copy)) continue;
    const same = heard.find(({ bits }) => isSameSubframe(bits, copy.bits));
    if (!same) heard = heard.concat({ bits: copy.bits, first: copy.time, stations: copy.stations });
    else if (same.stations !== copy.stations) same.stations |= copy.stations;
  }
  return heard;
}

/** Undefined if the two are of different sets. */
function orbitIn(second: Bits, third: Bits, hour: GpsTime): Pick<Sighting, 'words' | 'issue' | 'orbit'> | undefined {
  const issue = issueOf(second);
  if (issue === undefined || issue !== issueOf(third)) return undefined;
  const words = [second, third].map((bits) => bitsToHex(bits.slice(2), 240)).join('');
  return { words, issue, orbit: ephemerisOf('L1CA', [second, second, third], hour).orbit };
}

/** The IODE that a subframe gives; undefined for subframes 4 and 5. */
function issueOf(onAir: Bits): number | undefined {
  const field = [subframe1.fields.iodc, subframe2.fields.iode, subframe3.fields.iode][lnavSubframe(onAir) - 1];
  return field && readField(validLnavData(onAir), field) & 0xff;
}

/** The sightings whose orbit another PRN has at more sites, or at as many and first. */
export function findMisfiledSightings(sightings: readonly Sighting[], siteMap: SiteMap): Sighting[] {
  const ordered = sightings.toSorted((a, b) => a.hour - b.hour);
  return ordered.filter((sighting) => {
    const from = firstWhere(ordered, ({ hour }) => hour >= sighting.hour - SIGHTING_REACH_SECONDS);
    const to = firstWhere(ordered, ({ hour }) => hour > sighting.hour + SIGHTING_REACH_SECONDS);
    return isMisfiled(sighting, ordered.slice(from, to), siteMap);
  });
}

function isMisfiled(sighting: Sighting, near: readonly Sighting[], siteMap: SiteMap): boolean {
  const alike = (other: Sighting): boolean => isSameOrbit(sighting.orbit, other.orbit);
  const rivals = near.filter((other) => other.prn !== sighting.prn && alike(other));
  if (rivals.length === 0) return false;
  const titleOf = (sightings: readonly Sighting[]): { sites: number; first: GpsTime } => {
    const stations = sightings.reduce((all, each) => all | each.stations, NO_STATIONS);
    const first = sightings.reduce((least, each) => Math.min(least, each.first), Infinity);
    return { sites: countSites(stations, siteMap.at(sighting.hour).sites), first };
  };
  const own = titleOf(near.filter((other) => other.prn === sighting.prn && alike(other)));
  return [...new Set(rivals.map(({ prn }) => prn))].some((prn) => {
    const rival = titleOf(rivals.filter((other) => other.prn === prn));
    return (rival.sites - own.sites || own.first - rival.first) > 0;
  });
}

/**
 * Who has another satellite's frames in each slot of a block, given the misfiled sightings of its PRN and hour.
 * Subframes 1 to 3 are told by their issue of data, and subframes 4 and 5 go with the ones around them.
 */
export function misfiledSlots(block: readonly Copy[], misfiled: readonly Sighting[]): SlotStations[] {
  const told = block.flatMap((copy) => {
    const issue = copy.valid && hasPreamble(copy.bits) ? issueOf(copy.bits) : undefined;
    if (issue === undefined) return [];
    const carriers = misfiled.filter((each) => each.issue === issue && copy.time > each.first - CYCLE_SECONDS);
    return { ...copy, foreign: copy.stations & carriers.reduce((all, { stations }) => all | stations, NO_STATIONS) };
  });
  const follow = (foreign: StationSet, each: (typeof told)[number]): StationSet =>
    (foreign & ~each.stations) | each.foreign;
  let foreign = told.reduceRight(follow, NO_STATIONS);
  return [...new Set(block.map(({ time }) => time))].flatMap((time) => {
    foreign = told.filter((each) => each.time === time).reduce(follow, foreign);
    return foreign === NO_STATIONS ? [] : { time, stations: foreign };
  });
}
