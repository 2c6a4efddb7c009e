import type { Fit, GpsTime, Orbit } from '#gps';

/** Clocks and loggers round, so a set may seem to be heard just before its fit. */
const EARLY_SECONDS = 900;

export function couldBeSentAt(time: GpsTime, fit: Fit): boolean {
  return time >= fit.from - EARLY_SECONDS && time < fit.to;
}

/** GLONASS flies lower than this band; Galileo, QZSS and most of BeiDou higher. */
export function isGpsOrbit(orbit: Orbit): boolean {
  const { toe, a, e, ...terms } = orbit;
  const bounded = Object.values(terms).every((term) => Math.abs(term) < 1e6);
  return toe >= 0 && a > 25_800_000 && a < 27_700_000 && e >= 0 && e < 0.1 && bounded;
}
