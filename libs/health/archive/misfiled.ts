import { type GpsTime, HOUR_SECONDS, type Orbit } from '#gps';
import type { RecordRead } from '../model/observations.js';
import { firstWhere } from '../model/periods.js';
import { isSameOrbit, SAME_ECCENTRICITY, separation } from '../network/same-orbit.js';

/** The answer for a record depends only on the records whose time is within this of its own. */
export const MISFILED_REACH_SECONDS = 8 * HOUR_SECONDS;

/** More than a station-keeping manoeuvre moves a satellite over the reach. */
const OTHER_ORBIT_METRES = 500_000;

/** The copies of one ephemeris under one PRN. */
interface Filing {
  readonly prn: number;
  readonly orbit: Orbit;
  /** In time order. */
  readonly records: RecordRead[];
}

/** How one PRN's filings near a record relate to that record's orbit. */
interface Holding {
  readonly prn: number;
  readonly matching: readonly Filing[];
  readonly foreign: readonly Filing[];
}

/**
 * Finds the records whose orbit is another satellite's, and says whose. An orbit that no other PRN holds is never
 * questioned, so a manoeuvre stands. Of two PRNs that hold one orbit, it belongs to the one that keeps to it.
 */
export function findMisfiled(records: readonly RecordRead[]): Map<RecordRead, number> {
  const filings = groupFilings(records);
  const byPrn = indexBy(filings, ({ prn }) => prn);
  const byEccentricity = indexBy(filings, eccentricityBin);
  const misfiled = new Map<RecordRead, number>();
  for (const filing of filings) {
    const rivals = rivalsOf(filing, byEccentricity);
    if (rivals.length === 0) continue;
    const [own, ...others] = [filing.prn, ...rivals].map((prn) => holdingOf(filing, prn, byPrn));
    for (const record of filing.records) {
      const holdings = others.map((holding) => within(holding, record.time));
      const owner = rightfulOwner(record, within(own, record.time), holdings);
      if (owner !== undefined) misfiled.set(record, owner);
    }
  }
  return misfiled;
}

function rightfulOwner(record: RecordRead, own: Holding, others: readonly Holding[]): number | undefined {
  return others
    .filter((other) => other.matching.length > 0 && outweighs(other, own) && !isHandover(record, own, other))
    .sort((a, b) => weight(b) - weight(a) || a.prn - b.prn)
    .at(0)?.prn;
}

function weight({ matching, foreign }: Holding): number {
  return matching.length - foreign.length;
}

/** With no neighbour to contradict it, only a clear majority takes an orbit from a PRN. */
function outweighs(other: Holding, own: Holding): boolean {
  return own.foreign.length > 0 ? weight(other) > weight(own) : weight(other) >= 2 * weight(own);
}

/** A vehicle that changes its PRN is under one and then the other, and neither goes back. */
function isHandover(record: RecordRead, own: Holding, other: Holding): boolean {
  const [ownToes, otherToes, foreignToes] = [own.matching, other.matching, own.foreign].map((filings) =>
    filings.map(({ orbit }) => orbit.toe),
  );
  const { toe } = record.orbit;
  if (foreignToes.some((before) => before <= toe) && foreignToes.some((after) => after >= toe)) return false;
  const gap = Math.max(Math.min(...ownToes) - Math.max(...otherToes), Math.min(...otherToes) - Math.max(...ownToes));
  // A lone record that merely continues another PRN's two-hourly series is far more often misfiled.
  return gap > (own.matching.length > 1 ? 0 : 3 * HOUR_SECONDS);
}

function rivalsOf(filing: Filing, byEccentricity: FilingIndex): number[] {
  const rivals = new Set<number>();
  const bin = eccentricityBin(filing);
  for (const other of [bin - 1, bin, bin + 1].flatMap((key) => near(filing, byEccentricity.get(key)))) {
    if (other.prn !== filing.prn && !rivals.has(other.prn) && isSameOrbit(filing.orbit, other.orbit))
      rivals.add(other.prn);
  }
  return [...rivals];
}

function holdingOf(filing: Filing, prn: number, byPrn: FilingIndex): Holding {
  const filings = near(filing, byPrn.get(prn));
  return {
    prn,
    matching: filings.filter((other) => isSameOrbit(filing.orbit, other.orbit)),
    foreign: filings.filter((other) => separation(filing.orbit, other.orbit) > OTHER_ORBIT_METRES),
  };
}

function within({ prn, matching, foreign }: Holding, time: GpsTime): Holding {
  const inReach = ({ records }: Filing): boolean => {
    const first = firstWhere(records, (record) => record.time >= time - MISFILED_REACH_SECONDS);
    return first < records.length && records[first].time <= time + MISFILED_REACH_SECONDS;
  };
  return { prn, matching: oneForEachToe(matching.filter(inReach)), foreign: oneForEachToe(foreign.filter(inReach)) };
}

/** Sources round an ephemeris differently, and must not vote twice for that. */
function oneForEachToe(filings: readonly Filing[]): Filing[] {
  return [...new Map(filings.map((filing) => [filing.orbit.toe, filing])).values()];
}

/** Only neighbouring bins can hold the same orbit. */
function eccentricityBin({ orbit }: Filing): number {
  return Math.floor(orbit.e / SAME_ECCENTRICITY);
}

/** In order of their first record. */
function groupFilings(records: readonly RecordRead[]): Filing[] {
  const filings: Filing[] = [];
  const byToe = new Map<number, Filing[]>();
  for (const record of records.toSorted((a, b) => a.time - b.time)) {
    const { prn, orbit } = record;
    const candidates = byToe.get(orbit.toe) ?? [];
    let filing = candidates.find((candidate) => candidate.prn === prn && identical(candidate.orbit, orbit));
    if (!filing) {
      filing = { prn, orbit, records: [] };
      filings.push(filing);
      candidates.push(filing);
      byToe.set(orbit.toe, candidates);
    }
    filing.records.push(record);
  }
  return filings;
}

function identical(a: Orbit, b: Orbit): boolean {
  return a.m0 === b.m0 && (Object.keys(a) as (keyof Orbit)[]).every((term) => a[term] === b[term]);
}

interface Timeline {
  readonly filings: Filing[];
  /** The most that any filing's last record follows its first. */
  longest: number;
}

type FilingIndex = ReadonlyMap<number, Timeline>;

function indexBy(filings: readonly Filing[], keyOf: (filing: Filing) => number): FilingIndex {
  const index = new Map<number, Timeline>();
  for (const filing of filings) {
    const timeline = index.get(keyOf(filing)) ?? { filings: [], longest: 0 };
    timeline.filings.push(filing);
    timeline.longest = Math.max(timeline.longest, lastTime(filing) - firstTime(filing));
    index.set(keyOf(filing), timeline);
  }
  return index;
}

/** At least the filings that have a record within reach of one of this filing's. */
function near(filing: Filing, timeline: Timeline | undefined): Filing[] {
  if (!timeline) return [];
  const { filings, longest } = timeline;
  return filings.slice(
    firstWhere(filings, (other) => firstTime(other) + longest >= firstTime(filing) - MISFILED_REACH_SECONDS),
    firstWhere(filings, (other) => firstTime(other) > lastTime(filing) + MISFILED_REACH_SECONDS),
  );
}

function firstTime({ records }: Filing): GpsTime {
  return records[0].time;
}

function lastTime({ records }: Filing): GpsTime {
  return records[records.length - 1].time;
}
