import type { Findings } from '../model/findings.js';
import { Station } from './station.js';

/** The stations of one file or stream. Each has its own clock, so each is dated apart. */
export class Stations {
  /** The station of whatever does not name one. */
  readonly own: Station;
  private others: Map<string, Station> | undefined;

  constructor(private readonly findings: Findings) {
    this.own = new Station(findings.options.station, findings);
  }

  named(name: string): Station {
    const { options } = this.findings;
    if (options.forceStation || name === options.station) return this.own;
    this.others ??= new Map();
    let station = this.others.get(name);
    if (!station) {
      this.findings.noteStation(name);
      station = new Station(name, this.findings);
      this.others.set(name, station);
    }
    return station;
  }

  all(): Iterable<Station> {
    return [this.own, ...(this.others?.values() ?? [])];
  }
}
