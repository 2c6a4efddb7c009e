import type { GpsTime } from '#gps';
import { unitePeriods } from '../model/periods.js';
import type { Period } from '../model/verdict.js';

export const STATION_ACTIONS = [
  'add',
  'rename',
  'group',
  'quarantine',
  'release',
  'silence',
  'retire',
  'reinstate',
] as const;

export type StationTerms =
  | { readonly action: 'add' | 'group'; readonly site: string | null }
  | { readonly action: 'rename'; readonly name: string }
  | { readonly action: 'quarantine' | 'release'; readonly from: GpsTime }
  | { readonly action: 'silence'; readonly until: GpsTime }
  | { readonly action: 'retire' | 'reinstate' };

/** A missing end is open. One that comes from an import concerns that one name, and any other all of a station's. */
export interface RetractionTerms extends Partial<Period> {
  readonly action: 'retract';
  readonly import?: string;
}

export type Terms = StationTerms | RetractionTerms | { readonly action: 'restore'; readonly retraction: string };

/** Something that an operator has done to a station or its evidence. None is ever edited: a later one undoes it. */
export type Decision = Terms & { readonly id: string; readonly station: string };

/** One station, under all the names that it has had. */
export interface RosterEntry {
  name: string;
  names: string[];
  site: string | null;
  isAdded: boolean;
  isRetired: boolean;
  silencedUntil: GpsTime;
  /** The last has no end while it lasts. */
  quarantines: Period[];
}

/** Evidence of this name and period counts for nothing. */
export interface Exclusion extends Period {
  readonly name: string;
}

/** What operators' decisions add up to. */
export class Roster {
  readonly exclusions: readonly Exclusion[];
  private readonly retracted: readonly (Exclusion & { readonly id: string })[];
  private readonly byName = new Map<string, RosterEntry>();
  private readonly retractions = new Map<string, Decision & RetractionTerms>();

  /** In the order in which they were made. */
  constructor(decisions: readonly Decision[]) {
    for (const decision of decisions) this.take(decision);
    this.retracted = [...this.retractions.values()].flatMap(
      ({ id, station, from = -Infinity, to = Infinity, ...terms }) =>
        (terms.import ? [station] : this.entryOf(station).names).map((name) => ({ id, name, from, to })),
    );
    const quarantined = this.entries.flatMap(({ names, quarantines }) =>
      names.flatMap((name) => quarantines.map((period) => ({ name, ...period }))),
    );
    this.exclusions = [...this.retracted, ...quarantined].filter(({ from, to }) => from < to);
  }

  /** The stations that any decision names. */
  get entries(): RosterEntry[] {
    return [...new Set(this.byName.values())];
  }

  /** The names that are one site by decision. */
  get groups(): string[][] {
    const groups = new Map<string | RosterEntry, string[]>();
    for (const entry of this.entries)
      groups.set(entry.site ?? entry, [...(groups.get(entry.site ?? entry) ?? []), ...entry.names]);
    return [...groups.values()].filter((names) => names.length > 1);
  }

  entryOf(name: string): RosterEntry {
    return (
      this.byName.get(name) ?? {
        name,
        names: [name],
        site: null,
        isAdded: false,
        isRetired: false,
        silencedUntil: 0,
        quarantines: [],
      }
    );
  }

  excludes(name: string, time: GpsTime): boolean {
    return this.exclusions.some((each) => each.name === name && each.from <= time && time < each.to);
  }

  /** The id of a retraction in force that covers all of a period. */
  retractionOf(name: string, { from, to }: Period): string | undefined {
    return this.retracted.find((each) => each.name === name && each.from <= from && to <= each.to)?.id;
  }

  private take(decision: Decision): void {
    const entry = this.entryOf(decision.station);
    this.byName.set(decision.station, entry);
    switch (decision.action) {
      case 'add':
        return void Object.assign(entry, { isAdded: true, isRetired: false, site: decision.site ?? entry.site });
      case 'group':
        return void (entry.site = decision.site);
      case 'rename':
        return this.rename(entry, decision.name);
      case 'quarantine':
        return void (entry.quarantines = unitePeriods([...entry.quarantines, { from: decision.from, to: Infinity }]));
      case 'release':
        return void (entry.quarantines = entry.quarantines.map(({ from, to }) => ({
          from,
          to: to === Infinity ? decision.from : to,
        })));
      case 'silence':
        return void (entry.silencedUntil = decision.until);
      case 'retire':
      case 'reinstate':
        return void (entry.isRetired = decision.action === 'retire');
      case 'retract':
        return void this.retractions.set(decision.id, decision);
      case 'restore':
        return void this.retractions.delete(decision.retraction);
    }
  }

  /** The station may have been heard, and decided on, under its new name already. */
  private rename(entry: RosterEntry, name: string): void {
    const other = this.entryOf(name);
    entry.name = name;
    entry.names = [...new Set([...entry.names, ...other.names])];
    entry.site ??= other.site;
    entry.isAdded ||= other.isAdded;
    entry.isRetired &&= other.isRetired;
    entry.silencedUntil = Math.max(entry.silencedUntil, other.silencedUntil);
    entry.quarantines = unitePeriods([...entry.quarantines, ...other.quarantines]);
    for (const each of entry.names) this.byName.set(each, entry);
  }
}

/** When a quarantine that still lasts began. */
export function quarantinedSince({ quarantines }: RosterEntry): GpsTime | undefined {
  return quarantines.find(({ to }) => to === Infinity)?.from;
}

/** Whether anybody should be told that this station is silent. */
export function isWatched(entry: RosterEntry, now: GpsTime): boolean {
  return !entry.isRetired && entry.silencedUntil <= now && quarantinedSince(entry) === undefined;
}

/** Where evidence counts under one roster and not under the other. */
export function changedExclusions(before: Roster, after: Roster): Exclusion[] {
  const all = [...before.exclusions, ...after.exclusions];
  return [...new Set(all.map(({ name }) => name))].flatMap((name) => {
    const own = all.filter((each) => each.name === name);
    const edges = [...new Set(own.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
    return edges
      .slice(1)
      .map((to, index) => ({ name, from: edges[index], to }))
      .filter(({ from }) => before.excludes(name, from) !== after.excludes(name, from));
  });
}
