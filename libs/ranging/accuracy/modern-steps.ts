import { SIGNALS } from '#gps';
import type { CopiesAt } from '../model/broadcast.js';
import { type ModernSet, modernTolerance } from '../model/modern-sets.js';
import { isSameEphemeris } from '../model/sets.js';
import { type Step, stepMetres, STEP_SHOWN_SECONDS } from './steps.js';

// Steps between CNAV or CNAV-2 sets are found in two stages, so that frames are read only for the few that may count.

/** Ours: a smaller step never counts, whatever accuracy the satellite claims. */
const LEAST_STEP_METRES = 2;

export interface Cutover {
  readonly old: ModernSet;
  readonly set: ModernSet;
  readonly metres: number;
}

/** The cutovers that move the range enough to look into. The sets may be of any signals, and in any order. */
export function notableCutovers(sets: readonly ModernSet[]): Cutover[] {
  const cutovers: Cutover[] = [];
  let earlier: ModernSet[] = [];
  for (const set of sets.toSorted(compareSets)) {
    const { prn, signal, from } = set;
    const old = earlier.findLast((each) => each.prn === prn && each.signal === signal);
    earlier = earlier.filter((each) => each.prn === prn && each.signal === signal && each.to >= from);
    // Frames and records may both tell of one set. A set that was replaced stays replaced.
    if (earlier.some((each) => isSameEphemeris(each, set))) continue;
    const metres = old && old.to >= from ? stepMetres(old, set, from) : 0;
    if (old && metres > LEAST_STEP_METRES) cutovers.push({ old, set, metres });
    earlier.push(set);
  }
  return cutovers;
}

/** Those above the looser tolerance of their two sets, as for LNAV. */
export function modernSteps(cutovers: readonly Cutover[], copiesAt: CopiesAt): Step[] {
  return cutovers.flatMap(({ old, set, metres }) => {
    const { prn, signal, from } = set;
    const tolerance = Math.max(...[old, set].map((each) => modernTolerance(each, from, copiesAt) ?? Infinity));
    return metres > tolerance ? { prn, signal, from, to: from + STEP_SHOWN_SECONDS, metres, tolerance } : [];
  });
}

function compareSets(a: ModernSet, b: ModernSet): number {
  return (
    a.prn - b.prn ||
    SIGNALS.indexOf(a.signal) - SIGNALS.indexOf(b.signal) ||
    a.from - b.from ||
    a.orbit.toe - b.orbit.toe ||
    a.clock.af0 - b.clock.af0 ||
    Number(a.claim === undefined) - Number(b.claim === undefined)
  );
}
