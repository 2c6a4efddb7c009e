import type { Ecef } from './ephemeris.js';
import { geodeticToEcef } from './geodesy.js';

/** A place on the ellipsoid, with the unit vector to its zenith. */
export interface Viewpoint {
  readonly position: Ecef;
  readonly up: Ecef;
}

/** SPS Performance Standard, table 3.8-1. */
export const PDOP_LIMIT = 6;
const DEGREE = Math.PI / 180;
const PDOP_MASK_SINE = Math.sin(5 * DEGREE);

export function viewpointAt(latitude: number, longitude: number): Viewpoint {
  const [north, east] = [latitude * DEGREE, longitude * DEGREE];
  return {
    position: geodeticToEcef({ latitude, longitude, height: 0 }),
    up: [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)],
  };
}

/** The position dilution of precision with all the satellites above 5°. Infinity where they give no fix. */
export function pdopAt({ position, up }: Viewpoint, satellites: readonly Ecef[]): number {
  // A report calls this millions of times, so it keeps its sums in plain variables.
  let count = 0, sx = 0, sy = 0, sz = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0; // prettier-ignore
  for (let index = 0; index < satellites.length; index++) {
    const satellite = satellites[index];
    let x = satellite[0] - position[0], y = satellite[1] - position[1], z = satellite[2] - position[2]; // prettier-ignore
    const height = x * up[0] + y * up[1] + z * up[2];
    if (height <= 0) continue;
    const scale = 1 / Math.sqrt(x * x + y * y + z * z);
    if (height * scale <= PDOP_MASK_SINE) continue;
    x *= scale;
    y *= scale;
    z *= scale;
    count++;
    sx += x;
    sy += y;
    sz += z;
    xx += x * x;
    xy += x * y;
    xz += x * z;
    yy += y * y;
    yz += y * z;
    zz += z * z;
  }
  if (count < 4) return Infinity;
  // Solving for the receiver's clock leaves the scatter of the directions about their mean. PDOP² is its inverse's trace.
  xx -= (sx * sx) / count;
  xy -= (sx * sy) / count;
  xz -= (sx * sz) / count;
  yy -= (sy * sy) / count;
  yz -= (sy * sz) / count;
  zz -= (sz * sz) / count;
  const determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
  const cofactors = yy * zz - yz * yz + (xx * zz - xz * xz) + (xx * yy - xy * xy);
  return determinant > 1e-12 ? Math.sqrt(cofactors / determinant) : Infinity;
}
