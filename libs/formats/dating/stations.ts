import type { Findings } from '../model/findings.js';
import { InputError } from '../model/reading.js';
import { Station } from './station.js';

const MAX_STATIONS = 10_000;

/** The stations of one input. Each has its own clock, so each is dated apart. */
export class Stations {
  /** The station of whatever does not name one. */
  readonly own: Station;
  private readonly byName = new Map<string, Station>();

  constructor(private readonly findings: Findings) {
    const { station } = findings.options;
    this.own = new Station(station, findings);
    this.byName.set(station, this.own);
  }

  named(name: string): Station {
    if (this.findings.options.forceStation) return this.own;
    let station = this.byName.get(name);
    if (!station) {
      if (this.byName.size > MAX_STATIONS) {
        throw new InputError('too_large', `the input names more than ${MAX_STATIONS} stations.`);
      }
      station = new Station(name, this.findings);
      this.byName.set(name, station);
    }
    return station;
  }

  end(): void {
    for (const station of this.byName.values()) station.end();
  }
}
