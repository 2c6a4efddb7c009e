import { clockOffset, type Ecef, type GpsTime, satellitePosition } from '#gps';
import type { AntennaRead, PreciseEpochRead } from '../model/inputs.js';
import { type SetsInForce, toleranceOf } from '../model/sets.js';
import { mean, median } from '../model/statistics.js';
import { ionosphereFree, L2_DELAY_RATIO, SPEED_OF_LIGHT } from '../propagation/carriers.js';
import { MIN_SATELLITES } from '../residuals/residuals.js';
import { averageRangeError, orbitError, RADIAL_WEIGHT, type StateError, worstRangeError } from './range-error.js';

/** A satellite this far from the others does not help to set the common clock. It stays in the result. */
const OUTLIER_METRES = 10;

/** One healthy satellite at one epoch of a precise product. */
export interface Sample {
  readonly prn: number;
  readonly time: GpsTime;
  /** Metres. Undefined where the product gives no reference, which says nothing good of the satellite. */
  readonly error?: { readonly average: number; readonly worst: number };
  readonly tolerance: number | undefined;
  /** The antenna's offset is missing, or is not that of the model that the product was made with. */
  readonly coarse: boolean;
}

/** Of two products' versions of an epoch, the one with more clocks. A day's file may end on a midnight that has none. */
export function fullerEpoch(a: PreciseEpochRead, b: PreciseEpochRead | undefined): PreciseEpochRead {
  if (!b) return a;
  const clocks = ({ satellites }: PreciseEpochRead): number =>
    satellites.filter(({ clock }) => clock !== undefined).length;
  const text = ({ satellites, antennaModel }: PreciseEpochRead): string => JSON.stringify([satellites, antennaModel]);
  return (clocks(a) - clocks(b) || (text(a) < text(b) ? 1 : -1)) > 0 ? a : b;
}

/** Holds each healthy satellite's set in force against one epoch of a precise product. */
export function samplesOf(epoch: PreciseEpochRead, sets: SetsInForce, antennas: readonly AntennaRead[]): Sample[] {
  const { time } = epoch;
  const compared: { prn: number; tolerance: number | undefined; coarse: boolean; state?: StateError }[] = [];
  const offsets: number[] = [];
  // A year has a million samples, so these loops spread no objects.
  for (const prn of sets.prns) {
    const set = sets.at(prn, time);
    if (!set?.healthy) continue;
    const antenna = antennaOf(prn, epoch, antennas);
    const precise = epoch.satellites.find((each) => each.prn === prn);
    let state: StateError | undefined;
    if (precise?.clock !== undefined) {
      const { radial, lateral } = orbitError(
        satellitePosition(set.orbit, time),
        phaseCentre(precise.position, antenna),
      );
      state = { radial, lateral, clock: (clockOffset(set.clock, time) - precise.clock) * SPEED_OF_LIGHT };
      offsets.push(state.clock - RADIAL_WEIGHT * radial);
    }
    compared.push({ prn, tolerance: toleranceOf(set), coarse: !antenna || !isOfModel(antenna, epoch), state });
  }
  const common = commonClock(offsets);
  return compared.map(({ prn, tolerance, coarse, state }) => {
    const own =
      state && common !== undefined
        ? { radial: state.radial, lateral: state.lateral, clock: state.clock - common }
        : undefined;
    const error = own && { average: averageRangeError(own), worst: worstRangeError(own) };
    return { prn, time, tolerance, coarse, error };
  });
}

/** The product keeps a time of its own. What all satellites share goes into a user's clock, and harms no position. */
function commonClock(offsets: readonly number[]): number | undefined {
  if (offsets.length < MIN_SATELLITES) return undefined;
  const middle = median(offsets);
  const near = offsets.filter((offset) => Math.abs(offset - middle) <= OUTLIER_METRES);
  return near.length > 0 ? mean(near) : middle;
}

/** The product's own model if it is there, and of several releases the newest. */
function antennaOf(prn: number, epoch: PreciseEpochRead, antennas: readonly AntennaRead[]): AntennaRead | undefined {
  return antennas
    .filter((each) => each.prn === prn && each.from <= epoch.time && epoch.time < (each.to ?? Infinity))
    .sort(
      (a, b) =>
        Number(isOfModel(a, epoch)) - Number(isOfModel(b, epoch)) ||
        Number((a.model ?? '') > (b.model ?? '')) - Number((a.model ?? '') < (b.model ?? '')) ||
        a.from - b.from ||
        a.offsets[0] - b.offsets[0],
    )
    .at(-1);
}

/** IGS14_2178 and IGS14_2188 are releases of one model. Where either file names none, they are taken to agree. */
function isOfModel({ model }: AntennaRead, { antennaModel }: PreciseEpochRead): boolean {
  return !model || !antennaModel || model.split('_')[0] === antennaModel.split('_')[0];
}

/** The broadcast orbit is that of the antenna, and the precise one that of the centre of mass. */
function phaseCentre([x, y, z]: Ecef, antenna: AntennaRead | undefined): Ecef {
  const offset = antenna ? ionosphereFree(...antenna.offsets, L2_DELAY_RATIO) : 0;
  const scale = 1 - offset / Math.hypot(x, y, z);
  return [x * scale, y * scale, z * scale];
}
