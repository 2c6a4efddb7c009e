import { DAY_SECONDS, type Ecef, type GpsTime, HOUR_SECONDS } from '#gps';
import { BLOCK_SECONDS, compareStays, POSITION_LEAD_SECONDS, POSITION_LIFE_SECONDS, type Stay } from '#health';
import type { IonosphereRead } from '../model/inputs.js';
import type { IonosphereModel } from '../propagation/atmosphere.js';

/** What a station's residuals depend on besides the data sets. It is chosen once for each three-minute block. */
export interface Surroundings {
  readonly position?: Ecef;
  readonly ionosphere?: IonosphereModel;
}

/** A model counts until this long after its time; and from this long before, where there is no earlier one. */
export const MODEL_LIFE_SECONDS = 2 * DAY_SECONDS;
export const MODEL_LEAD_SECONDS = 4 * HOUR_SECONDS;

/** The station's latest report by the end of the block, or else its first one after. */
export function positionFor(block: GpsTime, reports: readonly Stay[]): Ecef | undefined {
  const end = block + BLOCK_SECONDS;
  let before: Stay | undefined;
  let after: Stay | undefined;
  for (const report of reports) {
    if (report.time <= end - POSITION_LIFE_SECONDS || report.time >= end + POSITION_LEAD_SECONDS) continue;
    if (report.time >= end) after = after && compareStays(after, report) <= 0 ? after : report;
    else before = before && compareStays(before, report) > 0 ? before : report;
  }
  return (before ?? after)?.position;
}

/**
 * The latest model by the start of the block, or else the first one after. The station's own comes first, so that a
 * spoofed station cannot spoil the model of one that hears the true one.
 */
export function ionosphereFor(
  block: GpsTime,
  own: readonly IonosphereRead[],
  all: readonly IonosphereRead[],
): IonosphereRead | undefined {
  const before = (models: readonly IonosphereRead[]): IonosphereRead | undefined =>
    nearest(
      block,
      models.filter(({ time }) => time <= block && time > block - MODEL_LIFE_SECONDS),
    );
  const after = (models: readonly IonosphereRead[]): IonosphereRead | undefined =>
    nearest(
      block,
      models.filter(({ time }) => time > block && time <= block + MODEL_LEAD_SECONDS),
    );
  return before(own) ?? before(all) ?? after(own) ?? after(all);
}

function nearest(time: GpsTime, models: readonly IonosphereRead[]): IonosphereRead | undefined {
  if (models.length < 2) return models[0];
  const age = (model: IonosphereRead): number => Math.abs(model.time - time);
  const terms = ({ alpha, beta }: IonosphereRead): string => [...alpha, ...beta].join();
  const least = models.reduce((most, model) => Math.min(most, age(model)), Infinity);
  return models.filter((model) => age(model) === least).sort((a, b) => (terms(a) < terms(b) ? -1 : 1))[0];
}
