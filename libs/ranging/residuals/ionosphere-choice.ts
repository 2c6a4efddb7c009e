import { type GpsTime, HOUR_SECONDS, WEEK_SECONDS } from '#gps';
import type { IonosphereRead } from '../model/inputs.js';

/**
 * The broadcast model for a station: the nearest in time, within a week. Its own comes first, so that a spoofed
 * station cannot spoil the model of one that hears the true one.
 */
export function ionosphereChoice(
  station: string,
  models: readonly IonosphereRead[],
): (time: GpsTime) => IonosphereRead | undefined {
  const own = models.filter((model) => model.station === station);
  const byHour = new Map<GpsTime, IonosphereRead | undefined>();
  return (time) => {
    const hour = Math.floor(time / HOUR_SECONDS) * HOUR_SECONDS;
    if (!byHour.has(hour)) byHour.set(hour, nearest(own, hour) ?? nearest(models, hour));
    return byHour.get(hour);
  };
}

function nearest(models: readonly IonosphereRead[], time: GpsTime): IonosphereRead | undefined {
  const age = (model: IonosphereRead): number => Math.abs(model.time - time);
  const terms = ({ alpha, beta }: IonosphereRead): string => [...alpha, ...beta].join();
  let best: IonosphereRead | undefined;
  for (const model of models) {
    if (age(model) > WEEK_SECONDS) continue;
    if (!best || age(model) < age(best) || (age(model) === age(best) && terms(model) < terms(best))) best = model;
  }
  return best;
}
