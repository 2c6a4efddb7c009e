import { DAY_SECONDS, type GpsTime } from '#gps';
import type { IonosphereRead } from '../model/inputs.js';
import { dot } from '../model/statistics.js';
import { SPEED_OF_LIGHT } from './carriers.js';
import type { Place, Sight } from './sight.js';

export type IonosphereModel = Pick<IonosphereRead, 'alpha' | 'beta'>;

/** Metres, in a standard atmosphere. The weather changes it by a few tenths of a metre at the zenith. */
export function troposphereDelay({ zenithDelay }: Place, { elevation }: Sight): number {
  const sine = Math.sin(elevation);
  return (zenithDelay * 1.001) / Math.sqrt(0.002001 + sine * sine);
}

/** How many times longer the path through the ionosphere is than at the zenith. */
export function obliquity({ elevation }: Sight): number {
  return 1 + 16 * (0.53 - elevation / Math.PI) ** 3;
}

const NIGHT_SECONDS = 5e-9;

/** Metres on L1, by IS-GPS-200 figure 20-4, whose angles are in semicircles. With no model it is always night. */
export function ionosphereDelay(model: IonosphereModel | undefined, place: Place, sight: Sight, time: GpsTime): number {
  if (!model) return obliquity(sight) * NIGHT_SECONDS * SPEED_OF_LIGHT;
  const azimuth = Math.atan2(dot(sight.direction, place.east), dot(sight.direction, place.north));
  const centralAngle = 0.0137 / (sight.elevation / Math.PI + 0.11) - 0.022;
  const latitude = Math.max(-0.416, Math.min(0.416, place.latitude / Math.PI + centralAngle * Math.cos(azimuth)));
  const longitude = place.longitude / Math.PI + (centralAngle * Math.sin(azimuth)) / Math.cos(latitude * Math.PI);
  const magnetic = latitude + 0.064 * Math.cos((longitude - 1.617) * Math.PI);
  const powers = [1, magnetic, magnetic ** 2, magnetic ** 3];
  const amplitude = Math.max(0, dot(model.alpha, powers));
  const period = Math.max(72_000, dot(model.beta, powers));
  const localTime = (43_200 * longitude + time) % DAY_SECONDS;
  const phase = (2 * Math.PI * (localTime - 50_400)) / period;
  const daylight = Math.abs(phase) < 1.57 ? amplitude * (1 - phase ** 2 / 2 + phase ** 4 / 24) : 0;
  return obliquity(sight) * (NIGHT_SECONDS + daylight) * SPEED_OF_LIGHT;
}
