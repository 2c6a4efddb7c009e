import type { Ecef } from '#gps';
import { dot } from '../model/statistics.js';

/** How far one description of a satellite is from another, in metres. */
export interface StateError {
  readonly radial: number;
  /** Along the track and across it together, since users see the two alike. */
  readonly lateral: number;
  readonly clock: number;
}

/** SPS Performance Standard A.4.11, equation A-1. */
export const RADIAL_WEIGHT = 0.98;
const LATERAL_WEIGHT = 0.141;
/** The edge of the Earth, as a GPS satellite sees it. */
const MAX_NADIR = (13.88 * Math.PI) / 180;

export function orbitError(position: Ecef, reference: Ecef): Omit<StateError, 'clock'> {
  const error = position.map((value, axis) => value - reference[axis]);
  const radial = dot(error, reference) / Math.hypot(...reference);
  return { radial, lateral: Math.sqrt(Math.max(0, dot(error, error) - radial ** 2)) };
}

/** The RMS over all users who see the satellite. */
export function averageRangeError({ radial, lateral, clock }: StateError): number {
  return Math.hypot(RADIAL_WEIGHT * radial - clock, LATERAL_WEIGHT * lateral);
}

/** At the worst place in the footprint: on its edge, or where the error points straight at the user. */
export function worstRangeError({ radial, lateral, clock }: StateError): number {
  const straight = Math.max(-MAX_NADIR, Math.min(MAX_NADIR, Math.atan(lateral / radial) || 0));
  const at = (nadir: number): number => Math.abs(radial * Math.cos(nadir) + lateral * Math.sin(nadir) - clock);
  return Math.max(at(-MAX_NADIR), at(MAX_NADIR), at(straight));
}
