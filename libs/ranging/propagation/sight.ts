import {
  clockOffset,
  EARTH_GRAVITY,
  EARTH_ROTATION,
  type Ecef,
  ecefToGeodetic,
  type Ephemeris,
  type GpsTime,
  type Orbit,
  satellitePosition,
} from '#gps';
import { SPEED_OF_LIGHT } from './carriers.js';

/** A station's antenna, with its horizon worked out once. Angles are in radians. */
export interface Place {
  readonly position: Ecef;
  readonly latitude: number;
  readonly longitude: number;
  /** Metres, of the troposphere. */
  readonly zenithDelay: number;
  readonly east: Ecef;
  readonly north: Ecef;
  readonly up: Ecef;
}

export function placeOf(position: Ecef): Place {
  const geodetic = ecefToGeodetic(position);
  const [latitude, longitude] = [geodetic.latitude, geodetic.longitude].map((degrees) => (degrees * Math.PI) / 180);
  const [sine, cosine] = [Math.sin(latitude), Math.cos(latitude)];
  const [x, y] = [Math.cos(longitude), Math.sin(longitude)];
  const axes = { east: [-y, x, 0], north: [-sine * x, -sine * y, cosine], up: [cosine * x, cosine * y, sine] } as const;
  const zenithDelay = 2.3 * Math.exp(-geodetic.height / 8400) + 0.1 * Math.exp(-geodetic.height / 2500);
  return { position, latitude, longitude, zenithDelay, east: axes.east, north: axes.north, up: axes.up };
}

/** The path of a signal from a satellite to a place. */
export interface Sight {
  /** What a perfect receiver would measure in a vacuum, in metres: the range, less the satellite's clock. */
  readonly pseudorange: number;
  /** A unit vector towards the satellite. */
  readonly direction: Ecef;
  /** Radians. */
  readonly elevation: number;
}

/** For the signal that left when the satellite's own clock read `stamp` (IS-GPS-200 20.3.3.3.3.1 and 20.3.3.4.3.4). */
export function sightOf({ orbit, clock }: Ephemeris, { position, up }: Place, stamp: GpsTime): Sight {
  const offset = clockOffset(clock, stamp);
  const sent = satellitePosition(orbit, stamp - offset);
  const x = sent[0] - position[0];
  const y = sent[1] - position[1];
  const z = sent[2] - position[2];
  const range = Math.sqrt(x * x + y * y + z * z);
  // The Earth turns while the signal is on its way.
  const rotation = (EARTH_ROTATION * (sent[0] * position[1] - sent[1] * position[0])) / SPEED_OF_LIGHT;
  const direction: Ecef = [x / range, y / range, z / range];
  return {
    pseudorange: range + rotation - offset * SPEED_OF_LIGHT - relativity(orbit, stamp),
    direction,
    elevation: Math.asin(Math.min(1, (x * up[0] + y * up[1] + z * up[2]) / range)),
  };
}

/** Metres by which an eccentric orbit puts the clock ahead. One step of Kepler's equation gives it to a centimetre. */
function relativity({ a, e, m0, deltaN, toe }: Orbit, time: GpsTime): number {
  const meanAnomaly = m0 + (Math.sqrt(EARTH_GRAVITY / (a * a * a)) + deltaN) * (time - toe);
  return (-2 * Math.sqrt(EARTH_GRAVITY * a) * e * Math.sin(meanAnomaly + e * Math.sin(meanAnomaly))) / SPEED_OF_LIGHT;
}
