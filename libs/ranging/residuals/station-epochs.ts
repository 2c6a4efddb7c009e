import type { Ecef, GpsTime } from '#gps';
import { epochSecond } from '../model/inputs.js';
import { unpackEpoch } from '../model/packing.js';
import type { SetsInForce } from '../model/sets.js';
import { type Place, placeOf } from '../propagation/sight.js';
import { type Residual, residualsOf } from './residuals.js';
import type { Surroundings } from './surroundings.js';

export interface StationEpoch {
  /** Whole seconds. */
  readonly time: GpsTime;
  /** Every satellite that it measured, whether or not that gave a residual. */
  readonly prns: readonly number[];
  readonly position: Ecef | undefined;
  /** Undefined if the station's position is not known. */
  readonly residuals: readonly Residual[] | undefined;
}

/** One position serves many blocks. */
const PLACES = new WeakMap<Ecef, Place>();

/** The residuals of one station's packed epochs of one block. */
export function stationEpochs(
  packed: readonly Uint8Array[],
  sets: SetsInForce,
  { position, ionosphere }: Surroundings,
): StationEpoch[] {
  const place = position && (PLACES.get(position) ?? PLACES.set(position, placeOf(position)).get(position));
  return packed.map((bytes) => {
    const { time, satellites } = unpackEpoch(bytes);
    const residuals = place && residualsOf(satellites, sets, { time, place, ionosphere });
    return { time: epochSecond(time), prns: satellites.map(({ prn }) => prn), position, residuals };
  });
}
