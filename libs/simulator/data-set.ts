import {
  type Bits,
  clockMessage,
  cnav2Subframe2,
  DAY_SECONDS,
  type GpsTime,
  HOUR_SECONDS,
  messageType10,
  messageType11,
  type Orbit,
  REFERENCE_A,
  REFERENCE_OMEGA_DOT,
  SEMICIRCLE,
  type Signal,
  subframe1,
  subframe2,
  subframe3,
  SUBFRAME_2_OFFSET,
  towOf,
  weekOf,
  zeroBits,
  FRAME_BITS,
  type Layout,
} from '#gps';
import { clockAt, orbitAt, type SimulatedSatellite } from './satellites.js';

/** A data set is sent for two hours (IS-GPS-200 20.3.4.4 and 30.3.4.4). */
export const DATA_SET_SECONDS = 2 * HOUR_SECONDS;

/** Everything that tells one data set of a signal from another. */
export interface Issue {
  /** The even hour at which the routine set began. */
  readonly start: GpsTime;
  /** How many uploads have replaced it since. */
  readonly uploads: number;
  readonly alongTrackMetres: number;
  readonly clockNanoseconds: number;
}

/** An orbit in the units of the layouts. */
export function broadcastElements(orbit: Orbit): Orbit {
  return {
    ...orbit,
    toe: towOf(orbit.toe),
    deltaN: orbit.deltaN / SEMICIRCLE,
    m0: orbit.m0 / SEMICIRCLE,
    omega: orbit.omega / SEMICIRCLE,
    omega0: orbit.omega0 / SEMICIRCLE,
    omegaDot: orbit.omegaDot / SEMICIRCLE,
    i0: orbit.i0 / SEMICIRCLE,
  };
}

/** The parts of a healthy data set, without headers or checks: subframes 1 to 3; types 10, 11 and 30; or subframe 2. */
export function encodeDataSet(satellite: SimulatedSatellite, signal: Signal, issue: Issue): Bits[] {
  // An upload shows as a toe slightly before the nominal one (20.3.4.5 and 30.3.4.5).
  const early = issue.uploads === 0 ? 0 : 1 + ((issue.uploads - 1) % 12);
  const toe = issue.start + (signal === 'L1CA' ? 7200 - 16 * early : 5400 - 300 * early);
  const orbit = orbitAt(satellite, toe);
  const clock = clockAt(satellite, toe);
  const values = {
    ...broadcastElements({ ...orbit, m0: orbit.m0 + issue.alongTrackMetres / orbit.a }),
    toc: towOf(toe),
    af0: clock.af0 + issue.clockNanoseconds * 1e-9,
    af1: clock.af1,
    weekNumber: weekOf(issue.start),
  };
  const encode = (layout: Layout<string>, more: Record<string, number>, offset = 0): Bits => {
    const bits = zeroBits(FRAME_BITS[signal]);
    layout.write(bits, { ...values, ...more }, offset);
    return bits;
  };

  if (signal === 'L1CA') {
    // An IODC from 240 to 255 would announce a longer fit.
    const iode = (issue.start / DATA_SET_SECONDS + satellite.prn * 7 + early * 17) % 240;
    const lnav = { iode, iodc: iode, sqrtA: Math.sqrt(orbit.a), l2Codes: 1, aodo: 27_900 };
    return [subframe1, subframe2, subframe3].map((layout) => encode(layout, lnav));
  }
  const top = predictionTime(satellite, issue.start);
  const cnav = {
    top: towOf(top),
    topWeek: weekOf(top),
    itow: towOf(issue.start) / DATA_SET_SECONDS,
    deltaA: orbit.a - REFERENCE_A,
    deltaOmegaDot: values.omegaDot - REFERENCE_OMEGA_DOT,
    uraEdIndex: -2,
    uraNed0Index: -5,
    uraNed1Index: 2,
    uraNed2Index: 7,
  };
  if (signal === 'L1C') return [encode(cnav2Subframe2, cnav, SUBFRAME_2_OFFSET)];
  return [messageType10, messageType11, clockMessage].map((layout) => encode(layout, cnav));
}

/** Each satellite's predictions are renewed once a day, at an hour of its own. */
function predictionTime({ prn }: SimulatedSatellite, time: GpsTime): GpsTime {
  const offset = prn * 2700;
  return Math.floor((time - offset) / DAY_SECONDS) * DAY_SECONDS + offset;
}
