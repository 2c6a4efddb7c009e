import { clockOffset, HOUR_SECONDS, satellitePosition } from '#gps';
import type { Period } from '#health';
import { type BroadcastSet, toleranceOf } from '../model/sets.js';
import { SPEED_OF_LIGHT } from '../propagation/carriers.js';
import { orbitError, worstRangeError } from './range-error.js';

/** A step is an instant, and is shown for as long as a data set is sent. */
export const STEP_SHOWN_SECONDS = 2 * HOUR_SECONDS;

export interface Step extends Period {
  readonly prn: number;
  /** At the worst place in the footprint. */
  readonly metres: number;
  readonly tolerance: number;
}

/**
 * How far the range moves at each cutover between one satellite's sets, which come in the order in which they were
 * sent. An unhealthy set promises nothing, and a set drifts off by itself once its fit has ended.
 */
export function cutoverSteps(sets: readonly BroadcastSet[]): Step[] {
  return sets.slice(1).flatMap((set, index) => {
    const [old, { prn, from }] = [sets[index], set];
    const tolerance = toleranceOf(old);
    if (!old.healthy || !set.healthy || tolerance === undefined || from > old.to) return [];
    const metres = worstRangeError({
      ...orbitError(satellitePosition(old.orbit, from), satellitePosition(set.orbit, from)),
      clock: (clockOffset(old.clock, from) - clockOffset(set.clock, from)) * SPEED_OF_LIGHT,
    });
    const looser = Math.max(tolerance, toleranceOf(set) ?? Infinity);
    return [{ prn, from, to: from + STEP_SHOWN_SECONDS, metres, tolerance: looser }];
  });
}

/** The steps above the tolerance, which show that one of the two sets was wrong. */
export function ephemerisSteps(sets: readonly BroadcastSet[]): Step[] {
  return cutoverSteps(sets).filter(({ metres, tolerance }) => metres > tolerance);
}
