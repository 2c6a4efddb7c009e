import { distance, HOUR_SECONDS, type Orbit, satellitePosition } from '#gps';

/** Over eight hours, two ephemerides of one satellite drift a few kilometres apart. */
const SAME_ORBIT_METRES = 25_000;
/** Far more than eccentricity changes in that time. */
export const SAME_ECCENTRICITY = 1e-4;
/** Seconds from halfway between the two toes. Twice, because satellites of different planes do pass close to each other. */
const MEASURED_AT = [-HOUR_SECONDS / 2, HOUR_SECONDS / 2];

/** Whether two data sets, some hours apart at most, are of one satellite. */
export function isSameOrbit(a: Orbit, b: Orbit): boolean {
  if (!(Math.abs(a.e - b.e) <= SAME_ECCENTRICITY)) return false;
  return MEASURED_AT.every((offset) => distanceAt(a, b, offset) < SAME_ORBIT_METRES);
}

export function separation(a: Orbit, b: Orbit): number {
  return Math.max(...MEASURED_AT.map((offset) => distanceAt(a, b, offset)));
}

function distanceAt(a: Orbit, b: Orbit, offset: number): number {
  const time = (a.toe + b.toe) / 2 + offset;
  return distance(satellitePosition(a, time), satellitePosition(b, time));
}
