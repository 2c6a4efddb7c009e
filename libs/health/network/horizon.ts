import { type Ecef, ecefToGeodetic } from '#gps';

const MIN_ELEVATION_SINE = Math.sin((15 * Math.PI) / 180);

/** A place on the ground, and which way is up there. */
export interface Horizon {
  readonly position: Ecef;
  readonly zenith: Ecef;
}

export function horizonAt(position: Ecef): Horizon {
  const { latitude, longitude } = ecefToGeodetic(position);
  const [north, east] = [latitude, longitude].map((degrees) => (degrees * Math.PI) / 180);
  return { position, zenith: [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)] };
}

/** Above 15°, where trees, roofs and a receiver's own mask seldom hide a satellite. */
export function isWellInView({ position, zenith }: Horizon, satellite: Ecef): boolean {
  const [x, y, z] = [satellite[0] - position[0], satellite[1] - position[1], satellite[2] - position[2]];
  return x * zenith[0] + y * zenith[1] + z * zenith[2] > MIN_ELEVATION_SINE * Math.sqrt(x * x + y * y + z * z);
}
