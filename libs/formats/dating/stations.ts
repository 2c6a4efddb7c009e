import type { Findings } from '../model/findings.js';
import { Station } from './station.js';

/** The stations of one file or stream. Each has its own clock, so each is dated apart. */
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
      this.findings.noteStation(name);
      station = new Station(name, this.findings);
      this.byName.set(name, station);
    }
    return station;
  }

  all(): Iterable<Station> {
    return this.byName.values();
  }
}
