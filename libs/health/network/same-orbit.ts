import { type GpsTime, HOUR_SECONDS, type Orbit, satellitePosition } from '#gps';

/** Over eight hours, two ephemerides of one satellite drift a few kilometres apart. */
const SAME_ORBIT_METRES = 25_000;
/** Far more than eccentricity changes in that time. */
export const SAME_ECCENTRICITY = 1e-4;

/** Whether two data sets, some hours apart at most, are of one satellite. */
export function isSameOrbit(a: Orbit, b: Orbit): boolean {
  return Math.abs(a.e - b.e) <= SAME_ECCENTRICITY && separation(a, b) < SAME_ORBIT_METRES;
}

/** Measured twice, because satellites of different planes do pass close to each other. */
export function separation(a: Orbit, b: Orbit): number {
  const at = (time: GpsTime): number => {
    const [p, q] = [satellitePosition(a, time), satellitePosition(b, time)];
    return Math.hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]);
  };
  const middle = (a.toe + b.toe) / 2;
  return Math.max(at(middle - HOUR_SECONDS / 2), at(middle + HOUR_SECONDS / 2));
}
