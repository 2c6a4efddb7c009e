import type { Ecef, GpsTime } from '#gps';
import { BLOCK_SECONDS, blockStart } from '../frames/blocks.js';
import type { ExcludedStations } from '../frames/exclusion.js';
import { firstWhere } from '../model/periods.js';
import type { Sites } from '../model/sites.js';
import { hasTwoStations, NO_STATIONS, type StationSet, stationSetOf } from '../model/stations.js';
import { neighbours } from './neighbours.js';
import { Roster } from './roster.js';
import type { Stay } from './stays.js';

const REMEMBERED_LAYOUTS = 16;

/** What is known of where evidence comes from, by the name of each station or file. */
export interface Whereabouts {
  readonly stays: ReadonlyMap<string, readonly Stay[]>;
  /** Names that are one site wherever they stand, such as files with the same content. */
  readonly groups: readonly (readonly string[])[];
  readonly roster?: Roster;
  /** Undefined for a name that has no station number, as a file of records has none. */
  numberOf(name: string): number | undefined;
}

/** The sites during one stretch of time in which no station moves. */
export interface SiteLayout {
  readonly sites: Sites;
  /** The same name for all the stations of one site: the first of them in the alphabet. */
  siteOf(name: string): string;
  /** The names of a station's site, its own included, in order. */
  membersOf(name: string): readonly string[];
  positionOf(name: string): Ecef | undefined;
}

/** Says which stations are one site at any time: those that are grouped, or stand within 1 km of each other. */
export class SiteMap {
  readonly roster: Roster;
  private readonly excluded: readonly ExcludedStations[];
  private readonly moves: GpsTime[];
  private readonly layouts = new Map<number, SiteLayout>();

  constructor(private readonly known: Whereabouts) {
    this.roster = known.roster ?? new Roster([]);
    this.excluded = this.roster.exclusions.map(({ name, from, to }) => ({ from, to, stations: this.setOf([name]) }));
    const times = [...known.stays.values()].flatMap((stays) => stays.slice(1).map(({ time }) => blockStart(time)));
    this.moves = [...new Set(times)].sort((a, b) => a - b);
  }

  /** A move counts for the whole block in which it was reported. */
  at(time: GpsTime): SiteLayout {
    const stretch = firstWhere(this.moves, (move) => move > time);
    let layout = this.layouts.get(stretch);
    if (!layout) {
      if (this.layouts.size === REMEMBERED_LAYOUTS) this.layouts.clear();
      this.layouts.set(stretch, (layout = this.layOut(blockStart(time) + BLOCK_SECONDS)));
    }
    return layout;
  }

  /** Whose frames count for nothing at some time of the block that begins at `start`. */
  excludedIn(start: GpsTime): readonly ExcludedStations[] {
    return this.excluded.length === 0
      ? this.excluded
      : this.excluded.filter(({ from, to }) => from < start + BLOCK_SECONDS && to > start);
  }

  /** The times at which the layout may change, in order. */
  get changes(): readonly GpsTime[] {
    return this.moves;
  }

  /** How many sites some names make. */
  count(names: readonly string[], time: GpsTime): number {
    return new Set(names.map(this.at(time).siteOf)).size;
  }

  private layOut(before: GpsTime): SiteLayout {
    const { stays, groups } = this.known;
    const positions = new Map<string, Ecef>();
    for (const [name, own] of stays) {
      const stay = own.at(Math.max(0, firstWhere(own, ({ time }) => time >= before) - 1));
      if (stay) positions.set(name, stay.position);
    }
    const leaders = new Map<string, string>();
    const siteOf = (name: string): string => {
      let leader = name;
      for (let next; (next = leaders.get(leader)) !== undefined;) leader = next;
      if (leader !== name) leaders.set(name, leader);
      return leader;
    };
    const unite = (names: readonly string[]): void => {
      const [first, ...others] = [...new Set(names.map(siteOf))].sort();
      for (const other of others) leaders.set(other, first);
    };
    [...groups, ...this.roster.groups].forEach(unite);
    for (const names of neighbours(positions)) unite(names);
    const members = new Map<string, string[]>();
    for (const name of [...leaders.keys()].sort()) {
      const site = siteOf(name);
      (members.get(site) ?? members.set(site, [site]).get(site))?.push(name);
    }
    return {
      sites: [...members.values()].map((names) => this.setOf(names)).filter(hasTwoStations),
      siteOf,
      membersOf: (name) => members.get(siteOf(name)) ?? [name],
      positionOf: (name) => positions.get(name),
    };
  }

  private setOf(names: readonly string[]): StationSet {
    const numbers = names.flatMap((name) => this.known.numberOf(name) ?? []);
    return numbers.reduce((all, number) => all | stationSetOf(number), NO_STATIONS);
  }
}
