import type { GpsTime } from '#gps';
import { blockOf, type Vehicle, vehicleAt, type VehicleSighting } from './vehicles.js';

/** An entry of an ANTEX file: the time in which a vehicle had a PRN. */
export interface Assignment {
  readonly prn: number;
  readonly svn: number;
  readonly block: string;
  readonly from: GpsTime;
  /** Absent if the vehicle still had the PRN when the file was made. */
  readonly to?: GpsTime;
  /** When the file was made. */
  readonly asOf: GpsTime;
}

/**
 * Which vehicle had which PRN. ANTEX decides for the time up to its own making. After that an entry with no end is only
 * one more sighting, so that an old file does not keep a PRN with a vehicle that has since been replaced.
 */
export class Fleet {
  /** The newest file's first. */
  private readonly assignments: readonly Assignment[];
  private readonly sightings: readonly VehicleSighting[];
  private readonly byPrn = new Map<number, { assignments: Assignment[]; sightings: VehicleSighting[] }>();

  constructor(sightings: readonly VehicleSighting[], assignments: readonly Assignment[]) {
    const oldestFirst = assignments.toSorted(compareAssignments);
    const newest = new Map(oldestFirst.map((each) => [`${each.prn} ${each.svn} ${each.from}`, each]));
    this.assignments = [...newest.values()].sort(compareAssignments).reverse();
    this.sightings = [...sightings, ...this.assignments.flatMap(sightingsOf)];
  }

  vehicleAt(prn: number, time: GpsTime): Vehicle | undefined {
    const { assignments, sightings } = this.about(prn);
    const listed = assignments.find(({ from, to, asOf }) => from <= time && time < (to ?? asOf));
    const svn = (listed ?? vehicleAt(sightings, prn, time))?.svn;
    return svn === undefined ? undefined : { svn, block: this.blockOf(svn) };
  }

  blockOf(svn: number): string | null {
    return this.assignments.find((each) => each.svn === svn)?.block ?? blockOf(svn);
  }

  /** A PRN's entries, and every sighting of a vehicle that ever had it. */
  private about(prn: number): { assignments: Assignment[]; sightings: VehicleSighting[] } {
    let found = this.byPrn.get(prn);
    if (!found) {
      const vehicles = new Set(this.sightings.filter((each) => each.prn === prn).map(({ svn }) => svn));
      const sightings = this.sightings.filter(({ svn }) => vehicles.has(svn));
      this.byPrn.set(prn, (found = { assignments: this.assignments.filter((each) => each.prn === prn), sightings }));
    }
    return found;
  }
}

function compareAssignments(a: Assignment, b: Assignment): number {
  const byEnd = (b.to ?? Number.MAX_VALUE) - (a.to ?? Number.MAX_VALUE);
  return a.asOf - b.asOf || a.from - b.from || a.svn - b.svn || byEnd || a.block.localeCompare(b.block);
}

function sightingsOf({ prn, svn, from, to, asOf }: Assignment): VehicleSighting[] {
  // The next vehicle may take the PRN at the very time that this one gives it up, and must be the later sighting.
  const end: VehicleSighting =
    to === undefined ? { prn, svn, time: Math.max(from, asOf) } : { prn, svn, time: to - 1, edge: 'last' };
  return [{ prn, svn, time: from, edge: 'first' }, end];
}
