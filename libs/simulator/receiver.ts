import {
  checkFrame,
  type Ecef,
  type Frame,
  type Geodetic,
  geodeticToEcef,
  type GpsTime,
  HOUR_SECONDS,
  type Signal,
  SIGNALS,
  SUBFRAME_2_OFFSET,
} from '#gps';
import type { FrameReceived, StationLocated } from '#health';
import type { EpochMeasured } from '#ranging';
import { chance } from './chance.js';
import { isActive, type StationFault, touches, valueOf } from './faults.js';
import { flipBit } from './patterns.js';
import { RangeMeter, type Truth } from './ranges.js';

export interface SimulatedStation {
  readonly name: string;
  readonly position: Geodetic;
  /** Degrees; the scenario's by default. */
  readonly elevationMask?: number;
}

export type SimulatedObservation = FrameReceived | StationLocated;
export type RangedObservation = SimulatedObservation | EpochMeasured;

/** What one satellite finishes sending at one moment. Every station that hears it shares these frames. */
export interface Transmission {
  readonly prn: number;
  /** The PRN that a confused receiver takes it for. */
  readonly nextPrn: number;
  readonly position: Ecef;
  readonly frames: readonly Frame[];
  readonly lie: (signal: Signal) => Frame | undefined;
}

const DEGREE = Math.PI / 180;

/** Evenly over the globe, along a Fibonacci spiral. */
export function spreadStations(count: number): SimulatedStation[] {
  const goldenAngle = 180 * (3 - Math.sqrt(5));
  const rounded = (degrees: number): number => Math.round(degrees * 1e4) / 1e4;
  return Array.from({ length: count }, (_, index) => ({
    name: `sim-${String(index + 1).padStart(Math.max(2, String(count).length), '0')}`,
    position: {
      latitude: rounded(Math.asin(1 - (2 * index + 1) / count) / DEGREE),
      longitude: rounded(((index * goldenAngle + 180) % 360) - 180),
      height: 100,
    },
  }));
}

export class Receiver {
  readonly name: string;
  private readonly site: Ecef;
  private readonly up: Ecef;
  private readonly sineOfMask: number;
  private readonly faults: StationFault[] = [];
  private readonly meter: RangeMeter;
  private located = false;

  constructor(
    { name, position, elevationMask }: Required<SimulatedStation>,
    private readonly seed: number,
  ) {
    const [latitude, longitude] = [position.latitude * DEGREE, position.longitude * DEGREE];
    this.name = name;
    this.site = geodeticToEcef(position);
    this.up = [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
    this.sineOfMask = elevationMask <= -90 ? -Infinity : Math.sin(elevationMask * DEGREE);
    this.meter = new RangeMeter(name, this.site, seed);
  }

  inject(fault: StationFault): void {
    this.faults.push(fault);
  }

  /** Appends what the station reports at `time`. It sends its position when it comes up, and on every hour. */
  receive(time: GpsTime, transmissions: readonly Transmission[], reports: RangedObservation[]): void {
    const faults = this.faults.filter((fault) => isActive(fault, time));
    if (faults.some(({ kind }) => kind === 'dead')) {
      this.located = false;
      return;
    }
    const station = this.name;
    const stamp = stampOf(time, faults);
    if (!this.located || time % HOUR_SECONDS === 0) {
      reports.push({ type: 'position', station, time: stamp, position: this.site });
      this.located = true;
    }
    for (const transmission of transmissions) {
      if (!this.sees(transmission.position)) continue;
      for (const { signal, bits, valid } of transmission.frames) {
        const sound: FrameReceived = { type: 'frame', station, prn: transmission.prn, time, signal, bits, valid };
        const report = faults.length === 0 ? sound : this.spoil(sound, transmission, faults, stamp);
        if (report) reports.push(report);
      }
    }
  }

  /** The station's pseudoranges at `time`, if it has any. The Earth hides a satellite whatever the mask. */
  measure(time: GpsTime, truths: readonly Truth[]): EpochMeasured[] {
    const faults = this.faults.filter((fault) => isActive(fault, time));
    if (faults.some(({ kind }) => kind === 'dead')) return [];
    const visible = truths.filter(({ position }) => this.sees(position, Math.max(0, this.sineOfMask)));
    return this.meter.measure(time, stampOf(time, faults), visible, faults);
  }

  private sees(satellite: Ecef, sineOfMask = this.sineOfMask): boolean {
    const x = satellite[0] - this.site[0];
    const y = satellite[1] - this.site[1];
    const z = satellite[2] - this.site[2];
    return x * this.up[0] + y * this.up[1] + z * this.up[2] >= sineOfMask * Math.sqrt(x * x + y * y + z * z);
  }

  private spoil(
    sound: FrameReceived,
    transmission: Transmission,
    faults: readonly StationFault[],
    stamp: GpsTime,
  ): FrameReceived | undefined {
    const { signal, prn, time } = sound;
    const find = (kind: StationFault['kind']): StationFault | undefined =>
      faults.find((fault) => fault.kind === kind && touches(fault, signal) && (fault.prn ?? prn) === prn);
    if (find('jammed')) return undefined;
    let frame = (find('lying') && transmission.lie(signal)) ?? sound;
    const noise = find('noisy');
    const keys = [this.seed, prn, time, SIGNALS.indexOf(signal)];
    if (noise && chance(...keys) < valueOf(noise)) frame = withBitError(frame, chance(...keys, 1));

    const label = find('wrong_prn') ? transmission.nextPrn : prn;
    // An LNAV subframe does not name its satellite, so nothing in it contradicts a wrong PRN.
    const mislabelled = label !== prn && signal !== 'L1CA' ? 'prn' : stamp !== time ? 'time' : undefined;
    return { ...sound, ...frame, prn: label, time: stamp, ...(frame.valid && mislabelled && { mislabelled }) };
  }
}

function stampOf(time: GpsTime, faults: readonly StationFault[]): GpsTime {
  const clockFault = faults.find(({ kind }) => kind === 'wrong_clock');
  return time + (clockFault ? Math.round(valueOf(clockFault)) : 0);
}

/** The error lies past the header, and on L1C within subframe 2, which decides whether the frame is valid. */
function withBitError({ signal, bits }: Frame, place: number): Frame {
  const damaged = bits.slice();
  flipBit(damaged, signal === 'L1C' ? SUBFRAME_2_OFFSET + 1 + Math.floor(place * 600) : 61 + Math.floor(place * 238));
  return checkFrame(signal, damaged);
}
