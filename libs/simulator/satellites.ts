import {
  type Clock,
  CONFIGURATIONS,
  DAY_SECONDS,
  EARTH_GRAVITY,
  EARTH_ROTATION,
  type GpsTime,
  type Orbit,
  type Signal,
  towOf,
} from '#gps';
import { chance } from './chance.js';

export interface SimulatedSatellite {
  readonly prn: number;
  readonly svn: number;
  /** The configuration code of its block. */
  readonly configuration: number;
  readonly signals: readonly Signal[];
  /** The true orbit, valid at any time. */
  readonly orbit: Orbit;
  readonly clockPhase: number;
}

const [IIR, IIR_M, IIF, III] = [1, 2, 3, 4];

/** PRN, SVN and block by orbital plane, after the constellation of early 2025. PRN 21 is vacant, and has a dummy page. */
// prettier-ignore
const PLANES = [
  [[24, 65, IIF], [31, 52, IIR_M], [30, 64, IIF], [7, 48, IIR_M], [28, 79, III]],
  [[16, 56, IIR], [25, 62, IIF], [22, 44, IIR], [12, 58, IIR_M], [26, 71, IIF], [14, 77, III]],
  [[29, 57, IIR_M], [27, 66, IIF], [8, 72, IIF], [17, 53, IIR_M], [19, 59, IIR]],
  [[2, 61, IIR], [1, 80, III], [6, 67, IIF], [11, 78, III], [18, 75, III]],
  [[3, 69, IIF], [10, 73, IIF], [5, 50, IIR_M], [20, 51, IIR], [23, 76, III]],
  [[32, 70, IIF], [15, 55, IIR_M], [9, 68, IIF], [4, 74, III], [13, 43, IIR]],
];

const TURN = 2 * Math.PI;
/** Radians a second. Every satellite has the same rates, so the constellation keeps its shape at any date. */
export const MEAN_MOTION = 1.458_575e-4;
const NODE_RATE = -8.05e-9;
const CLOCK_SWING_SECONDS = 4e-4;
const CLOCK_SWING_RATE = TURN / (1500 * DAY_SECONDS);

/** In PRN order. */
export function satellitesOf(seed: number): SimulatedSatellite[] {
  return PLANES.flatMap((slots, plane) =>
    slots.map(([prn, svn, configuration], slot) => ({
      prn,
      svn,
      configuration,
      signals: CONFIGURATIONS[configuration]?.signals ?? [],
      orbit: drawOrbit(seed, prn, plane / PLANES.length, (slot + plane / PLANES.length) / slots.length),
      clockPhase: TURN * chance(seed, prn),
    })),
  ).sort((a, b) => a.prn - b.prn);
}

function drawOrbit(seed: number, prn: number, nodeTurns: number, phaseTurns: number): Orbit {
  let draws = 0;
  const around = (middle: number, spread: number): number => middle + spread * (2 * chance(seed, prn, draws++) - 1);
  const deltaN = around(4.5e-9, 6e-10);
  const omega = around(0, Math.PI);
  return {
    toe: 0,
    a: Math.cbrt(EARTH_GRAVITY / (MEAN_MOTION - deltaN) ** 2),
    aDot: 0,
    deltaN,
    deltaNDot: 0,
    m0: around(TURN * phaseTurns, 0.1) - omega,
    e: around(0.009, 0.008),
    omega,
    omega0: around(TURN * nodeTurns, 0.03),
    omegaDot: NODE_RATE,
    i0: around(0.96, 0.02),
    iDot: 0,
    cuc: around(0, 5e-6),
    cus: around(6e-6, 5e-6),
    crc: around(250, 100),
    crs: around(0, 100),
    cic: around(0, 2e-7),
    cis: around(0, 2e-7),
  };
}

/** The same path through space, described at another reference time. */
export function orbitAt({ orbit }: SimulatedSatellite, toe: GpsTime): Orbit {
  return {
    ...orbit,
    toe,
    m0: (orbit.m0 + MEAN_MOTION * toe) % TURN,
    omega0: (orbit.omega0 + (NODE_RATE - EARTH_ROTATION) * toe + EARTH_ROTATION * towOf(toe)) % TURN,
  };
}

/** The clock swings slowly, so that it fits the broadcast fields at any date. */
export function clockAt({ clockPhase }: SimulatedSatellite, toc: GpsTime): Clock {
  const phase = clockPhase + CLOCK_SWING_RATE * toc;
  const af1 = CLOCK_SWING_SECONDS * CLOCK_SWING_RATE * Math.cos(phase);
  return { toc, af0: CLOCK_SWING_SECONDS * Math.sin(phase), af1, af2: 0 };
}
