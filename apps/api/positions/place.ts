import type { Place, SatellitePosition } from '#contract';
import { type Ecef, ecefToGeodetic, type GpsTime, satellitePosition } from '#gps';
import type { KnownOrbit } from '#store';

export function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

export function viewPlace(position: Ecef): Place {
  const { latitude, longitude, height } = ecefToGeodetic(position);
  const [x, y, z] = position.map((metres) => rounded(metres, 2));
  return {
    latitude: rounded(latitude, 7),
    longitude: rounded(longitude, 7),
    height: rounded(height, 2),
    ecef: [x, y, z],
  };
}

/** Metres from the centre of the Earth. Damaged elements can put a satellite anywhere, or nowhere. */
const LOWEST_ORBIT = 20e6;
const HIGHEST_ORBIT = 50e6;

export function orbitPosition(known: KnownOrbit | undefined, at: GpsTime): Ecef | undefined {
  if (!known) return undefined;
  const position = satellitePosition(known.orbit, at);
  const radius = Math.hypot(...position);
  return radius > LOWEST_ORBIT && radius < HIGHEST_ORBIT ? position : undefined;
}

export function placeSatellite(known: KnownOrbit | undefined, at: GpsTime): SatellitePosition | null {
  const position = orbitPosition(known, at);
  return known && position ? { ...viewPlace(position), source: known.source } : null;
}
