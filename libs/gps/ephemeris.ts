import type { Bits } from './bits.js';
import { clockMessage, messageType10, messageType11 } from './cnav.js';
import { cnav2Subframe2, SUBFRAME_2_OFFSET } from './cnav2.js';
import type { ValuesOf } from './layout.js';
import { lnavData } from './lnav-parity.js';
import { subframe1, subframe2, subframe3 } from './lnav.js';
import type { Signal } from './signals.js';
import { type GpsTime, nearestTime } from './time.js';

/** Earth-centred, earth-fixed WGS 84 coordinates in metres. */
export type Ecef = readonly [x: number, y: number, z: number];

/** The elements of any ephemeris or almanac, in metres, seconds and radians. Terms that a source lacks are 0. */
export interface Orbit {
  readonly toe: GpsTime;
  readonly a: number;
  readonly aDot: number;
  readonly deltaN: number;
  readonly deltaNDot: number;
  readonly m0: number;
  readonly e: number;
  readonly omega: number;
  readonly omega0: number;
  readonly omegaDot: number;
  readonly i0: number;
  readonly iDot: number;
  readonly cuc: number;
  readonly cus: number;
  readonly crc: number;
  readonly crs: number;
  readonly cic: number;
  readonly cis: number;
}

export interface Clock {
  readonly toc: GpsTime;
  readonly af0: number;
  readonly af1: number;
  readonly af2: number;
}

export interface Ephemeris {
  readonly orbit: Orbit;
  readonly clock: Clock;
}

/** Radians in a semicircle: the value of pi that IS-GPS-200 20.3.3.4.3.2 prescribes. */
export const SEMICIRCLE = 3.1415926535898;

/** IS-GPS-200 table 30-I: CNAV sends differences from these, in metres and semicircles a second. */
export const REFERENCE_A = 26_559_710;
export const REFERENCE_OMEGA_DOT = -2.6e-9;

/**
 * Reads one whole set, transmitted near `time`: subframes 1, 2 and 3; types 10, 11 and one of 30 to 37; or one CNAV-2
 * frame.
 */
export function ephemerisOf(signal: Signal, set: readonly Bits[], time: GpsTime): Ephemeris {
  if (signal === 'L1CA') {
    const [first, second, third] = set.map(lnavData);
    return {
      orbit: lnavOrbit(subframe2.read(second), subframe3.read(third), time),
      clock: clockOf(subframe1.read(first), time),
    };
  }
  if (signal === 'L1C') {
    const values = cnav2Subframe2.read(set[0], SUBFRAME_2_OFFSET);
    const { toe: toc, af0, af1, af2 } = values;
    return { orbit: cnavOrbit(values, values, time), clock: clockOf({ toc, af0, af1, af2 }, time) };
  }
  const orbit = cnavOrbit(messageType10.read(set[0]), messageType11.read(set[1]), time);
  return { orbit, clock: clockOf(clockMessage.read(set[2]), time) };
}

/** Elements as broadcast: `toe` is a time of week, and angles other than the harmonic terms are in semicircles. */
export function orbitFromBroadcast(values: Partial<Orbit> & Pick<Orbit, 'toe' | 'a'>, near: GpsTime): Orbit {
  const { a, aDot = 0, e = 0, cuc = 0, cus = 0, crc = 0, crs = 0, cic = 0, cis = 0 } = values;
  return {
    toe: nearestTime(values.toe, near),
    deltaN: radians(values.deltaN),
    deltaNDot: radians(values.deltaNDot),
    m0: radians(values.m0),
    omega: radians(values.omega),
    omega0: radians(values.omega0),
    omegaDot: radians(values.omegaDot),
    i0: radians(values.i0),
    iDot: radians(values.iDot),
    a, aDot, e, cuc, cus, crc, crs, cic, cis,
  }; // prettier-ignore
}

function radians(semicircles = 0): number {
  return semicircles * SEMICIRCLE;
}

// These name each element, since the engine takes many times as long to merge two objects of this size.

function lnavOrbit(
  { toe, sqrtA, deltaN, m0, e, cuc, cus, crs }: ValuesOf<typeof subframe2>,
  { omega, omega0, omegaDot, i0, iDot, crc, cic, cis }: ValuesOf<typeof subframe3>,
  time: GpsTime,
): Orbit {
  const a = sqrtA ** 2;
  return orbitFromBroadcast(
    { toe, a, deltaN, m0, e, omega, omega0, omegaDot, i0, iDot, cuc, cus, crc, crs, cic, cis },
    time,
  );
}

function cnavOrbit(
  { deltaA, aDot, deltaN, deltaNDot, m0, e, omega }: Omit<ValuesOf<typeof messageType10>, 'health' | 'l2cPhasing'>,
  { toe, omega0, deltaOmegaDot, i0, iDot, cuc, cus, crc, crs, cic, cis }: ValuesOf<typeof messageType11>,
  time: GpsTime,
): Orbit {
  const [a, omegaDot] = [REFERENCE_A + deltaA, REFERENCE_OMEGA_DOT + deltaOmegaDot];
  return orbitFromBroadcast(
    { toe, a, aDot, deltaN, deltaNDot, m0, e, omega, omega0, omegaDot, i0, iDot, cuc, cus, crc, crs, cic, cis },
    time,
  );
}

function clockOf({ toc, af0, af1, af2 }: Clock, time: GpsTime): Clock {
  return { toc: nearestTime(toc, time), af0, af1, af2 };
}
