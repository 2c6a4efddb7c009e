import { type Bits, type Frame, FRAME_SECONDS, type GpsTime, HOUR_SECONDS, type Signal } from '#gps';
import type { Almanac } from './almanac.js';
import { encodeCnav } from './cnav-encoder.js';
import { encodeCnav2 } from './cnav2-encoder.js';
import { DATA_SET_SECONDS, encodeDataSet, type Issue } from './data-set.js';
import { isActive, type SatelliteFault, touches, valueOf } from './faults.js';
import { encodeLnav, subframeEndingAt } from './lnav-encoder.js';
import type { SimulatedSatellite } from './satellites.js';

/** A data set changes only between one round of its parts and the next. */
const CYCLE_SECONDS: Readonly<Record<Signal, number>> = { L1CA: 30, L1C: 18, L2C: 48, L5: 24 };

/** What all satellites share at the end of one six-second step. */
export interface Moment {
  readonly time: GpsTime;
  readonly almanac: Almanac;
  /** Words 3 to 10, when a subframe 4 or 5 ends now. */
  readonly lnavPage?: Bits;
}

/** One signal of one satellite. */
export class Transmitter {
  private readonly faults: SatelliteFault[] = [];
  private current?: { readonly issue: Issue; readonly dataSet: readonly Bits[] };

  constructor(
    readonly satellite: SimulatedSatellite,
    readonly signal: Signal,
    private readonly cnavAlmanac: boolean,
  ) {}

  inject(fault: SatelliteFault): void {
    if (fault.prn !== this.satellite.prn || !touches(fault, this.signal)) return;
    this.faults.push(fault);
    this.current = undefined;
  }

  /** The frame that ends at this moment, if one does. `pretended` faults make the frame that a liar reports. */
  frame({ time, almanac, lnavPage }: Moment, pretended: readonly SatelliteFault[] = []): Frame | undefined {
    const { signal, cnavAlmanac } = this;
    if (time % FRAME_SECONDS[signal] !== 0) return undefined;
    const faults = [...pretended, ...this.faults.filter((fault) => isActive(fault, time))];
    if (faults.some(({ kind }) => kind === 'untrackable')) return undefined;
    const stale = faults.some(({ kind }) => kind === 'toe_not_current');
    const dataSet = this.dataSet(stale ? time - 6 * HOUR_SECONDS : time);
    if (signal === 'L1CA') return encodeLnav(lnavPage ?? dataSet[subframeEndingAt(time) - 1], time, faults);
    const broadcast = { prn: this.satellite.prn, time, dataSet, almanac, cnavAlmanac, faults };
    return signal === 'L1C' ? encodeCnav2(broadcast) : encodeCnav(signal, broadcast);
  }

  private dataSet(time: GpsTime): readonly Bits[] {
    const issue = this.issue(time);
    if (this.current?.issue.start !== issue.start || this.current.issue.uploads !== issue.uploads) {
      this.current = { issue, dataSet: encodeDataSet(this.satellite, this.signal, issue) };
    }
    return this.current.dataSet;
  }

  /** Each end of a jump is an upload, which takes effect with the next cycle. */
  private issue(time: GpsTime): Issue {
    const cycle = time - 1 - ((time - 1) % CYCLE_SECONDS[this.signal]);
    const start = cycle - (cycle % DATA_SET_SECONDS);
    const issue = { start, uploads: 0, alongTrackMetres: 0, clockNanoseconds: 0 };
    for (const fault of this.faults) {
      if (fault.kind !== 'orbit_jump' && fault.kind !== 'clock_jump') continue;
      issue.uploads += [fault.from, fault.to].filter((end = start) => end > start && end <= cycle).length;
      if (!isActive(fault, cycle)) continue;
      issue[fault.kind === 'orbit_jump' ? 'alongTrackMetres' : 'clockNanoseconds'] += valueOf(fault);
    }
    return issue;
  }
}
