import type { Ecef } from './ephemeris.js';

/** WGS 84, in degrees north and east, and metres above the ellipsoid. */
export interface Geodetic {
  readonly latitude: number;
  readonly longitude: number;
  readonly height: number;
}

/** Degrees clockwise from north, in [0, 360), and above the horizon. */
export interface LookAngles {
  readonly azimuth: number;
  readonly elevation: number;
}

const EQUATORIAL_RADIUS = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const DEGREE = Math.PI / 180;

function primeVerticalRadius(sineOfLatitude: number): number {
  return EQUATORIAL_RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sineOfLatitude ** 2);
}

export function geodeticToEcef({ latitude, longitude, height }: Geodetic): Ecef {
  const sine = Math.sin(latitude * DEGREE);
  const radius = primeVerticalRadius(sine);
  const fromAxis = (radius + height) * Math.cos(latitude * DEGREE);
  return [
    fromAxis * Math.cos(longitude * DEGREE),
    fromAxis * Math.sin(longitude * DEGREE),
    (radius * (1 - ECCENTRICITY_SQUARED) + height) * sine,
  ];
}

export function ecefToGeodetic([x, y, z]: Ecef): Geodetic {
  const fromAxis = Math.sqrt(x * x + y * y);
  let radius = EQUATORIAL_RADIUS;
  // Measured from where the normal meets the axis. Each step gains two digits, at the poles too.
  let alongAxis = z;
  for (let step = 0; step < 6; step++) {
    const sine = alongAxis / Math.sqrt(fromAxis ** 2 + alongAxis ** 2) || 0;
    radius = primeVerticalRadius(sine);
    alongAxis = z + radius * ECCENTRICITY_SQUARED * sine;
  }
  return {
    latitude: Math.atan2(alongAxis, fromAxis) / DEGREE,
    longitude: Math.atan2(y, x) / DEGREE,
    height: Math.sqrt(fromAxis ** 2 + alongAxis ** 2) - radius,
  };
}

export function distance(a: Ecef, b: Ecef): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

export function lookAngles(site: Ecef, target: Ecef): LookAngles {
  const place = ecefToGeodetic(site);
  const latitude = place.latitude * DEGREE;
  const longitude = place.longitude * DEGREE;
  const x = target[0] - site[0];
  const y = target[1] - site[1];
  const z = target[2] - site[2];
  const outward = x * Math.cos(longitude) + y * Math.sin(longitude);
  const east = y * Math.cos(longitude) - x * Math.sin(longitude);
  const north = z * Math.cos(latitude) - outward * Math.sin(latitude);
  const up = z * Math.sin(latitude) + outward * Math.cos(latitude);
  return {
    azimuth: (Math.atan2(east, north) / DEGREE + 360) % 360,
    elevation: Math.atan2(up, Math.sqrt(east * east + north * north)) / DEGREE,
  };
}
