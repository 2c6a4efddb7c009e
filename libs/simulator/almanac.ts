import {
  DAY_SECONDS,
  EARTH_GRAVITY,
  type GpsTime,
  gpsTime,
  leapSecondsAt,
  REFERENCE_A,
  REFERENCE_INCLINATION,
  towOf,
  weekOf,
} from '#gps';
import { broadcastElements } from './data-set.js';
import { carrierBitsOf, type SatelliteFault, touches, valueOf } from './faults.js';
import { clockAt, MEAN_MOTION, orbitAt, type SimulatedSatellite } from './satellites.js';

/** An almanac has no correction to the mean motion, so its semi-major axis takes that up. */
const ALMANAC_A = Math.cbrt(EARTH_GRAVITY / MEAN_MOTION ** 2);

/** What every satellite says of the constellation at one moment, in the names and units of the layouts. */
export class Almanac {
  readonly reference: { readonly almanacWeek: number; readonly toa: number };
  /** The satellites that have an entry. */
  readonly listed: readonly SimulatedSatellite[];

  constructor(
    private readonly satellites: readonly SimulatedSatellite[],
    private readonly time: GpsTime,
    /** The carrier bits of a sound satellite. */
    readonly usualHealth: number,
    private readonly faults: readonly SatelliteFault[],
  ) {
    // Renewed daily, with its reference some two days ahead (IS-GPS-200 20.3.3.5.2.2).
    const ahead = (Math.floor(time / DAY_SECONDS) + 2) * DAY_SECONDS;
    this.reference = { almanacWeek: weekOf(ahead), toa: Math.floor(towOf(ahead) / 4096) * 4096 };
    this.listed = satellites.filter(({ prn }) => !this.fault(prn, 'not_in_almanac'));
  }

  /** The last leap second was at the end of day 7 of week 1929. */
  get utc(): Record<string, number> {
    const leapSeconds = leapSecondsAt(this.time);
    return { leapSeconds, futureLeapSeconds: leapSeconds, leapWeek: 1929, leapDay: 7 };
  }

  elements(satellite: SimulatedSatellite): Record<string, number> {
    const toa = gpsTime(this.reference.almanacWeek, this.reference.toa);
    const orbit = broadcastElements(orbitAt(satellite, toa));
    return {
      ...orbit,
      ...clockAt(satellite, toa),
      prn: satellite.prn,
      toa: this.reference.toa,
      sqrtA: Math.sqrt(ALMANAC_A),
      deltaA: ALMANAC_A - REFERENCE_A,
      deltaI: orbit.i0 - REFERENCE_INCLINATION,
      phi0: orbit.m0 + orbit.omega,
      health: this.carrierHealth(satellite.prn),
    };
  }

  /** The `count` entries that a message carries on its `turn`; the last turn of a round may have fewer. */
  batch(turn: number, count: number): Record<string, number>[] {
    const first = (turn % Math.ceil(this.listed.length / count)) * count;
    return this.listed.slice(first, first + count).map((satellite) => this.elements(satellite));
  }

  /** All ones also stands for a satellite that is not there. */
  healthWord(prn: number): number {
    const outage = this.fault(prn, 'outage');
    const unhealthy = (outage && touches(outage, 'L1CA')) || this.fault(prn, 'almanac_unhealthy');
    return unhealthy || !this.listed.some((satellite) => satellite.prn === prn) ? 63 : 0;
  }

  configuration(prn: number): number {
    const fault = this.fault(prn, 'configuration_code');
    return fault ? valueOf(fault) : (this.satellites.find((satellite) => satellite.prn === prn)?.configuration ?? 0);
  }

  private carrierHealth(prn: number): number {
    const outage = this.fault(prn, 'outage');
    return this.fault(prn, 'almanac_unhealthy') ? 7 : this.usualHealth | (outage ? carrierBitsOf(outage) : 0);
  }

  private fault(prn: number, kind: SatelliteFault['kind']): SatelliteFault | undefined {
    return this.faults.find((fault) => fault.prn === prn && fault.kind === kind);
  }
}
