import type { GpsTime } from '#gps';
import type { Pseudoranges } from '../model/inputs.js';
import type { BroadcastSet } from '../model/sets.js';
import { ionosphereDelay, type IonosphereModel, obliquity } from '../propagation/atmosphere.js';
import { ionosphereFree, L2_DELAY_RATIO, L5_DELAY_RATIO, SPEED_OF_LIGHT } from '../propagation/carriers.js';
import type { Place, Sight } from '../propagation/sight.js';

export interface Circumstances {
  readonly time: GpsTime;
  readonly place: Place;
  readonly ionosphere: IonosphereModel | undefined;
}

export interface Seen {
  readonly ranges: Pseudoranges;
  readonly set: BroadcastSet;
  readonly sight: Sight;
}

/** A pseudorange that is rid of the ionosphere and can be held against the broadcast clock. */
export interface Corrected {
  readonly metres: number;
  /** Metres by which the correction itself may be wrong. */
  readonly allowance: number;
}

export const COMBINATION_NAMES = ['L1+L2P', 'L1+L2C', 'L1+L5', 'L1'] as const;

export interface Combination {
  readonly name: (typeof COMBINATION_NAMES)[number];
  /** Undefined if the satellite was not measured on these signals. */
  correct(seen: Seen, circumstances: Circumstances): Corrected | undefined;
}

// The allowances are ours.
/** LNAV does not give the bias between L1 and L5. */
const L5_ALLOWANCE_METRES = 4;
/** At the zenith: the least by which the broadcast ionosphere is taken to be wrong, and the error of having none. */
const MODEL_ALLOWANCE_METRES = 3;
const NO_MODEL_ALLOWANCE_METRES = 15;

/** The best first. A receiver delays each signal differently, so each combination has a receiver clock of its own. */
export const COMBINATIONS: readonly Combination[] = [
  { name: 'L1+L2P', correct: ({ ranges }) => withL2(ranges.l1, ranges.l2p) },
  { name: 'L1+L2C', correct: ({ ranges }) => withL2(ranges.l1, ranges.l2c) },
  {
    name: 'L1+L5',
    correct({ ranges: { l1, l5 }, set: { tgd } }) {
      if (l5 === undefined || tgd === undefined) return undefined;
      return { metres: ionosphereFree(l1, l5, L5_DELAY_RATIO) - tgd * SPEED_OF_LIGHT, allowance: L5_ALLOWANCE_METRES };
    },
  },
  {
    name: 'L1',
    correct({ ranges, set: { tgd }, sight }, { ionosphere, place, time }) {
      if (tgd === undefined) return undefined;
      const delay = ionosphereDelay(ionosphere, place, sight, time);
      const least = obliquity(sight) * (ionosphere ? MODEL_ALLOWANCE_METRES : NO_MODEL_ALLOWANCE_METRES);
      // The model is meant to remove half of the error (IS-GPS-200 20.3.3.5.2.5), so it may be wrong by all it gives.
      return { metres: ranges.l1 - delay - tgd * SPEED_OF_LIGHT, allowance: Math.max(least, delay) };
    },
  },
];

function withL2(l1: number, l2: number | undefined): Corrected | undefined {
  return l2 === undefined ? undefined : { metres: ionosphereFree(l1, l2, L2_DELAY_RATIO), allowance: 0 };
}
