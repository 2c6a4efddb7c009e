import { clockOffset, type Ephemeris, type GpsTime, HOUR_SECONDS, satellitePosition, type Signal, SIGNALS } from '#gps';
import type { Period } from '#health';
import { type BroadcastSet, toleranceOf } from '../model/sets.js';
import { SPEED_OF_LIGHT } from '../propagation/carriers.js';
import { orbitError, worstRangeError } from './range-error.js';

/** A step is an instant, and is shown for as long as a data set is sent. */
export const STEP_SHOWN_SECONDS = 2 * HOUR_SECONDS;

export interface Step extends Period {
  readonly prn: number;
  readonly signal: Signal;
  /** At the worst place in the footprint. */
  readonly metres: number;
  readonly tolerance: number;
}

/** How far the range moves at the worst place, if one ephemeris takes over from another at a time. */
export function stepMetres(old: Ephemeris, next: Ephemeris, time: GpsTime): number {
  return worstRangeError({
    ...orbitError(satellitePosition(old.orbit, time), satellitePosition(next.orbit, time)),
    clock: (clockOffset(old.clock, time) - clockOffset(next.clock, time)) * SPEED_OF_LIGHT,
  });
}

export function compareSteps(a: Step, b: Step): number {
  return a.prn - b.prn || a.from - b.from || SIGNALS.indexOf(a.signal) - SIGNALS.indexOf(b.signal);
}

/**
 * How far the range moves at each cutover between one satellite's LNAV sets, which come in the order in which they were
 * sent. An unhealthy set promises nothing, and a set drifts off by itself once its fit has ended.
 */
export function cutoverSteps(sets: readonly BroadcastSet[]): Step[] {
  return sets.slice(1).flatMap((set, index) => {
    const [old, { prn, from }] = [sets[index], set];
    const tolerance = toleranceOf(old);
    if (!old.healthy || !set.healthy || tolerance === undefined || from > old.to) return [];
    const metres = stepMetres(old, set, from);
    const looser = Math.max(tolerance, toleranceOf(set) ?? Infinity);
    return [{ prn, signal: 'L1CA' as const, from, to: from + STEP_SHOWN_SECONDS, metres, tolerance: looser }];
  });
}

/** The steps above the tolerance, which show that one of the two sets was wrong. */
export function ephemerisSteps(sets: readonly BroadcastSet[]): Step[] {
  return cutoverSteps(sets).filter(({ metres, tolerance }) => metres > tolerance);
}
