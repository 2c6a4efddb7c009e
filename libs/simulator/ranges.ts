import { type Ecef, type Ephemeris, type GpsTime, satellitePosition, type Signal } from '#gps';
import {
  type EpochMeasured,
  L2_DELAY_RATIO,
  L5_DELAY_RATIO,
  obliquity,
  type Place,
  placeOf,
  type Pseudoranges,
  type Sight,
  sightOf,
  SPEED_OF_LIGHT,
  troposphereDelay,
} from '#ranging';
import { chance } from './chance.js';
import { type SatelliteFault, type StationFault, touches, valueOf } from './faults.js';
import { clockAt, orbitAt, type SimulatedSatellite } from './satellites.js';

/** Where a satellite really is, and what its clock really reads, whatever it broadcasts. */
export interface Truth extends Ephemeris {
  readonly prn: number;
  readonly position: Ecef;
  /** Those that it is sending and that stations track. */
  readonly signals: readonly Signal[];
}

/** At the zenith, on L1. */
const IONOSPHERE_METRES = 2.5;
/** Each code is off by up to this, which gives an ionosphere-free residual of about 1 m RMS, as at a real station. */
const NOISE_METRES = 0.6;
const MAX_RECEIVER_CLOCK_SECONDS = 1e-4;
const USUAL_RANGE_METRES = 2.3e7;

/** `faults` are those that are active. */
export function truthOf(
  satellite: SimulatedSatellite,
  time: GpsTime,
  tracked: readonly Signal[],
  faults: readonly SatelliteFault[],
): Truth {
  const own = faults.filter(({ prn }) => prn === satellite.prn);
  const clock = clockAt(satellite, time);
  const nanoseconds = own.reduce((sum, fault) => sum + clockErrorOf(fault, time), 0);
  const isDark = (signal: Signal): boolean => own.some((each) => each.kind === 'untrackable' && touches(each, signal));
  return {
    prn: satellite.prn,
    position: satellitePosition(satellite.orbit, time),
    orbit: orbitAt(satellite, time),
    clock: { ...clock, af0: clock.af0 + nanoseconds * 1e-9 },
    signals: satellite.signals.filter((signal) => tracked.includes(signal) && !isDark(signal)),
  };
}

function clockErrorOf(fault: SatelliteFault, time: GpsTime): number {
  if (fault.kind === 'clock_step') return valueOf(fault);
  return fault.kind === 'clock_ramp' ? valueOf(fault) * (time - (fault.from ?? time)) : 0;
}

/** The part of a receiver that measures pseudoranges. */
export class RangeMeter {
  private readonly place: Place;
  private readonly clockSeconds: number;

  constructor(
    private readonly station: string,
    site: Ecef,
    private readonly seed: number,
  ) {
    this.place = placeOf(site);
    this.clockSeconds = MAX_RECEIVER_CLOCK_SECONDS * (2 * chance(seed) - 1);
  }

  /** `visible` are above the mask, `faults` are the station's active ones, and `stamp` is the time that it reports. */
  measure(time: GpsTime, stamp: GpsTime, visible: readonly Truth[], faults: readonly StationFault[]): EpochMeasured[] {
    const satellites = visible.flatMap((truth) => {
      const own = faults.filter(({ prn = truth.prn }) => prn === truth.prn);
      const isJammed = (signal: Signal): boolean => own.some((each) => each.kind === 'jammed' && touches(each, signal));
      const signals = truth.signals.filter((signal) => !isJammed(signal));
      const spoof = own.find(({ kind }) => kind === 'spoofed');
      const place = spoof ? movedEast(this.place, valueOf(spoof)) : this.place;
      return signals.includes('L1CA') ? [this.rangesOf({ ...truth, signals }, place, time)] : [];
    });
    return satellites.length > 0 ? [{ type: 'epoch', station: this.station, time: stamp, satellites }] : [];
  }

  private rangesOf(truth: Truth, place: Place, time: GpsTime): Pseudoranges {
    const { prn, signals } = truth;
    const sightAt = (metres: number): Sight =>
      sightOf(truth, place, time - this.clockSeconds - metres / SPEED_OF_LIGHT);
    // The range decides when the signal left. Each round gains five digits.
    const sight = sightAt(sightAt(USUAL_RANGE_METRES).pseudorange);
    const common = sight.pseudorange + troposphereDelay(place, sight) + this.clockSeconds * SPEED_OF_LIGHT;
    const code = (index: number, delayRatio: number): number =>
      common +
      delayRatio * IONOSPHERE_METRES * obliquity(sight) +
      NOISE_METRES * (2 * chance(this.seed, prn, time, 16 + index) - 1);
    return {
      prn,
      l1: code(0, 1),
      l2p: code(1, L2_DELAY_RATIO),
      l2c: signals.includes('L2C') ? code(2, L2_DELAY_RATIO) : undefined,
      l5: signals.includes('L5') ? code(3, L5_DELAY_RATIO) : undefined,
      strength: Math.round(38 + 12 * Math.sin(sight.elevation)),
    };
  }
}

function movedEast({ position, east }: Place, metres: number): Place {
  return placeOf([position[0] + metres * east[0], position[1] + metres * east[1], position[2]]);
}
