import type { Clock, Ecef, Orbit } from './ephemeris.js';
import { type GpsTime, towOf } from './time.js';

/** IS-GPS-200 table 20-IV, in cubic metres a second squared and radians a second. */
export const EARTH_GRAVITY = 3.986005e14;
export const EARTH_ROTATION = 7.2921151467e-5;

/** IS-GPS-200 table 30-II, which becomes table 20-IV where the rates that only CNAV sends are 0. */
export function satellitePosition(orbit: Orbit, time: GpsTime): Ecef {
  const { a, e } = orbit;
  const elapsed = time - orbit.toe;
  const meanMotion = Math.sqrt(EARTH_GRAVITY / (a * a * a)) + orbit.deltaN + (orbit.deltaNDot * elapsed) / 2;
  const anomaly = eccentricAnomaly((orbit.m0 + meanMotion * elapsed) % (2 * Math.PI), e);
  const cosAnomaly = Math.cos(anomaly);
  const latitude = Math.atan2(Math.sqrt(1 - e * e) * Math.sin(anomaly), cosAnomaly - e) + orbit.omega;
  const sine = Math.sin(2 * latitude);
  const cosine = Math.cos(2 * latitude);

  const argument = latitude + orbit.cus * sine + orbit.cuc * cosine;
  const radius = (a + orbit.aDot * elapsed) * (1 - e * cosAnomaly) + orbit.crs * sine + orbit.crc * cosine;
  const inclination = orbit.i0 + orbit.iDot * elapsed + orbit.cis * sine + orbit.cic * cosine;
  const node = orbit.omega0 + (orbit.omegaDot - EARTH_ROTATION) * elapsed - EARTH_ROTATION * towOf(orbit.toe);

  const x = radius * Math.cos(argument);
  const y = radius * Math.sin(argument);
  const inEquator = y * Math.cos(inclination);
  const cosNode = Math.cos(node);
  const sinNode = Math.sin(node);
  return [x * cosNode - inEquator * sinNode, x * sinNode + inEquator * cosNode, y * Math.sin(inclination)];
}

/** Kepler's equation by Newton's method. The step limit is for damaged elements: a GPS orbit needs three. */
function eccentricAnomaly(meanAnomaly: number, e: number): number {
  let anomaly = meanAnomaly;
  for (let step = 0; step < 20; step++) {
    const correction = (meanAnomaly - anomaly + e * Math.sin(anomaly)) / (1 - e * Math.cos(anomaly));
    anomaly += correction;
    if (Math.abs(correction) < 1e-12) break;
  }
  return anomaly;
}

/** Seconds by which the satellite's clock leads GPS time, less relativity and group delay (IS-GPS-200 20.3.3.3.3.1). */
export function clockOffset({ toc, af0, af1, af2 }: Clock, time: GpsTime): number {
  const elapsed = time - toc;
  return af0 + (af1 + af2 * elapsed) * elapsed;
}
