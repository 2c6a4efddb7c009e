import { type GpsTime, HEALTH_BIT, satelliteName, satellitePosition, type Signal, SIGNALS } from '#gps';
import { Almanac } from './almanac.js';
import {
  checkFault,
  type Fault,
  FAULT_KINDS,
  isActive,
  isStationFault,
  type SatelliteFault,
  touches,
} from './faults.js';
import { encodeLnavPage, subframeEndingAt } from './lnav-encoder.js';
import { truthOf } from './ranges.js';
import {
  type RangedObservation,
  Receiver,
  type SimulatedObservation,
  type SimulatedStation,
  spreadStations,
  type Transmission,
} from './receiver.js';
import { satellitesOf, type SimulatedSatellite } from './satellites.js';
import { type Moment, Transmitter } from './transmitter.js';

/** Every frame ends on a multiple of this. */
export const STEP_SECONDS = 6;

export interface Scenario {
  /** The first frames are those that end after this. */
  readonly start: GpsTime;
  /** Draws the orbits, the clocks and the noise. Default 1. */
  readonly seed?: number;
  /** A number of stations (`sim-01`, `sim-02`, …) to spread over the globe, or their places. Default 12. */
  readonly stations?: number | readonly SimulatedStation[];
  /** Degrees. Default 5; at -90 every station hears every satellite. */
  readonly elevationMask?: number;
  /** The satellites that stations track; the almanac still lists them all. Default all. */
  readonly prns?: readonly number[];
  /** The signals that stations track. Default all. */
  readonly signals?: readonly Signal[];
  /** By default type 10 sets the L5 bit on every satellite, as the live constellation does. */
  readonly l5Operational?: boolean;
  /** Sends types 12, 31 and 37 and CNAV-2 pages 3 and 4, which the live constellation does not. */
  readonly cnavAlmanac?: boolean;
  readonly faults?: readonly Fault[];
}

/** A constellation and its stations. A frame depends only on the scenario and its own time, not on where a run began. */
export class Simulation {
  /** Those that stations track, in PRN order. */
  readonly satellites: readonly SimulatedSatellite[];
  readonly stations: readonly SimulatedStation[];
  private readonly constellation: readonly SimulatedSatellite[];
  private readonly transmitters: readonly (readonly Transmitter[])[];
  private readonly receivers: readonly Receiver[];
  private readonly signals: readonly Signal[];
  private readonly usualHealth: number;
  private readonly satelliteFaults: SatelliteFault[] = [];
  private reached: GpsTime;

  constructor(scenario: Scenario) {
    const { seed = 1, stations = 12, elevationMask = 5, prns, signals = SIGNALS, cnavAlmanac = false } = scenario;
    this.reached = scenario.start;
    this.signals = signals;
    this.usualHealth = scenario.l5Operational ? 0 : HEALTH_BIT.L5;
    this.constellation = satellitesOf(seed);
    for (const prn of prns ?? []) this.satellite(prn);
    this.satellites = this.constellation.filter(({ prn }) => prns?.includes(prn) ?? true);
    this.transmitters = this.satellites.map((satellite) =>
      satellite.signals
        .filter((signal) => signals.includes(signal))
        .map((signal) => new Transmitter(satellite, signal, cnavAlmanac)),
    );
    this.stations = typeof stations === 'number' ? spreadStations(stations) : stations;
    if (new Set(this.stations.map(({ name }) => name)).size < this.stations.length) {
      throw new Error('Two simulated stations have the same name.');
    }
    this.receivers = this.stations.map(
      (station, index) =>
        new Receiver({ ...station, elevationMask: station.elevationMask ?? elevationMask }, seed * 65_537 + index),
    );
    for (const fault of scenario.faults ?? []) this.inject(fault);
  }

  /** Every frame that ends by this time has been returned. */
  get time(): GpsTime {
    return this.reached;
  }

  /** Adds a fault, also in the middle of a run. Throws if it names something that is not simulated. */
  inject(fault: Fault): void {
    checkFault(fault);
    if (isStationFault(fault)) {
      const receiver = this.receivers.find(({ name }) => name === fault.station);
      if (!receiver) throw new Error(`There is no simulated station called ${JSON.stringify(fault.station)}.`);
      if (fault.prn !== undefined) this.satellite(fault.prn);
      receiver.inject(fault);
      return;
    }
    const { signals } = this.satellite(fault.prn);
    const wanted = fault.signal ? [fault.signal] : FAULT_KINDS[fault.kind].signals;
    if (wanted.length > 0 && !wanted.some((signal) => signals.includes(signal))) {
      throw new Error(`The simulated ${satelliteName(fault.prn)} does not transmit ${wanted.join(' or ')}.`);
    }
    this.satelliteFaults.push(fault);
    for (const transmitter of this.transmitters.flat()) transmitter.inject(fault);
  }

  /** What the stations report of the frames that end after `this.time` and by `time`, in time order. */
  advanceTo(time: GpsTime): SimulatedObservation[] {
    const reports: SimulatedObservation[] = [];
    for (const step of this.stepsTo(time)) this.receive(step, reports);
    return reports;
  }

  /** As `advanceTo`, with each station's pseudoranges after the frames of every step. */
  advanceWithRangesTo(time: GpsTime): RangedObservation[] {
    const reports: RangedObservation[] = [];
    for (const step of this.stepsTo(time)) {
      this.receive(step, reports);
      const faults = this.satelliteFaults.filter((fault) => isActive(fault, step));
      const truths = this.satellites.map((satellite) => truthOf(satellite, step, this.signals, faults));
      for (const receiver of this.receivers) reports.push(...receiver.measure(step, truths));
    }
    return reports;
  }

  /** `advanceTo` in batches of `seconds` each, so that a long run need not fit in memory. */
  *batchesTo(time: GpsTime, seconds = 60): Generator<SimulatedObservation[]> {
    while (this.reached < time) yield this.advanceTo(Math.min(time, this.reached + seconds));
  }

  private *stepsTo(time: GpsTime): Generator<GpsTime> {
    const first = (Math.floor(this.reached / STEP_SECONDS) + 1) * STEP_SECONDS;
    for (let step = first; step <= time; step += STEP_SECONDS) yield step;
    this.reached = Math.max(this.reached, time);
  }

  private receive(time: GpsTime, reports: RangedObservation[]): void {
    const transmissions = this.transmit(time);
    for (const receiver of this.receivers) receiver.receive(time, transmissions, reports);
  }

  private satellite(prn: number): SimulatedSatellite {
    const satellite = this.constellation.find((candidate) => candidate.prn === prn);
    if (!satellite) throw new Error(`The simulated constellation has no ${satelliteName(prn)}.`);
    return satellite;
  }

  private transmit(time: GpsTime): Transmission[] {
    const faults = this.satelliteFaults.filter((fault) => isActive(fault, time));
    const almanac = new Almanac(this.constellation, time, this.usualHealth, faults);
    const lnavPage = subframeEndingAt(time) > 3 ? encodeLnavPage(almanac, time) : undefined;
    const moment: Moment = { time, almanac, lnavPage };
    return this.satellites.map(({ prn, orbit }, index) => {
      const transmitters = this.transmitters[index];
      return {
        prn,
        nextPrn: (this.constellation.find((other) => other.prn > prn) ?? this.constellation[0]).prn,
        position: satellitePosition(orbit, time),
        frames: transmitters.map((transmitter) => transmitter.frame(moment)).filter((frame) => frame !== undefined),
        lie: (signal) =>
          transmitters.find((transmitter) => transmitter.signal === signal)?.frame(moment, pretence(prn, signal)),
      };
    });
  }
}

function pretence(prn: number, signal: Signal): SatelliteFault[] {
  const faults: SatelliteFault[] = [
    { kind: 'outage', prn },
    { kind: 'alert_flag', prn },
  ];
  return faults.filter((fault) => touches(fault, signal));
}

/** A whole run at once. */
export function simulate(scenario: Scenario, seconds: number): SimulatedObservation[] {
  return new Simulation(scenario).advanceTo(scenario.start + seconds);
}
