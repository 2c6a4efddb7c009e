import type { Ecef } from '#gps';
import { epochSecond, type Pseudoranges } from '../model/inputs.js';
import { type SetsInForce, toleranceOf } from '../model/sets.js';
import { troposphereDelay } from '../propagation/atmosphere.js';
import { SPEED_OF_LIGHT } from '../propagation/carriers.js';
import { sightOf } from '../propagation/sight.js';
import { type Circumstances, type Combination, COMBINATIONS, type Corrected, type Seen } from './combinations.js';

/** What one station measured of one satellite, less what the satellite's data set predicts. */
export interface Residual {
  readonly prn: number;
  readonly metres: number;
  readonly tolerance: number;
  /** The tolerance, widened for a weak signal and for what these signals cannot correct. A larger residual is over. */
  readonly limit: number;
  readonly combination: Combination['name'];
  readonly healthy: boolean;
  readonly direction: Ecef;
}

const MIN_ELEVATION = (10 * Math.PI) / 180;
/** The healthy satellites that it takes to know the receiver's clock. */
export const MIN_SATELLITES = 5;
/**
 * Noise and reflections grow as a signal weakens. Ours: below the first figure it is not used, and below the second
 * its limit is widened. Old files give strength in other units, none of which reach the second.
 */
const [USELESS_DB_HZ, STRONG_DB_HZ] = [25, 36];
const WEAKNESS_METRES = 10;

export function isOver({ metres, limit }: Residual): boolean {
  return Math.abs(metres) > limit;
}

/** One epoch's residuals, each satellite's by the best combination that it has. Empty with too few satellites. */
export function residualsOf(
  satellites: readonly Pseudoranges[],
  sets: SetsInForce,
  circumstances: Circumstances,
): Residual[] {
  const usable = usableIn(satellites, sets, circumstances);
  const residuals: Residual[] = [];
  // Counted loops, here and below: a day's file is judged before the engine has compiled iterators away.
  for (let index = 0; index < COMBINATIONS.length && residuals.length < usable.length; index++) {
    const clock = receiverClock(usable, COMBINATIONS[index], circumstances);
    if (clock !== undefined) addResiduals(residuals, usable, COMBINATIONS[index], clock);
  }
  return residuals;
}

/** What each satellite of one epoch makes the receiver's clock. An epoch has room for no more. */
const clocks = new Float64Array(255);

/** The median, in metres; undefined if too few have this combination. It sets `corrected` on each satellite. */
function receiverClock(usable: Usable[], combination: Combination, circumstances: Circumstances): number | undefined {
  let count = 0;
  for (let index = 0; index < usable.length; index++) {
    const seen = usable[index];
    seen.corrected = combination.correct(seen, circumstances);
    if (seen.corrected && seen.set.healthy) clocks[count++] = seen.corrected.metres - seen.predicted;
  }
  if (count < MIN_SATELLITES) return undefined;
  clocks.subarray(0, count).sort();
  return (clocks[(count - 1) >> 1] + clocks[count >> 1]) / 2;
}

function addResiduals(residuals: Residual[], usable: Usable[], { name }: Combination, clock: number): void {
  for (let index = 0; index < usable.length; index++) {
    const seen = usable[index];
    const { corrected, set, tolerance } = seen;
    if (!corrected || seen.isDone) continue;
    seen.isDone = true;
    residuals.push({
      prn: set.prn,
      metres: corrected.metres - seen.predicted - clock,
      tolerance,
      limit: tolerance + seen.noise + corrected.allowance,
      combination: name,
      healthy: set.healthy,
      direction: seen.sight.direction,
    });
  }
}

interface Usable extends Seen {
  readonly tolerance: number;
  /** The allowance for a weak signal. */
  readonly noise: number;
  readonly predicted: number;
  /** By the combination that is being tried. */
  corrected: Corrected | undefined;
  isDone: boolean;
}

function usableIn(satellites: readonly Pseudoranges[], sets: SetsInForce, { time, place }: Circumstances): Usable[] {
  const knowsStrength = satellites.some(({ strength = 0 }) => strength >= STRONG_DB_HZ);
  const usable: Usable[] = [];
  const second = epochSecond(time);
  for (let index = 0; index < satellites.length; index++) {
    const ranges = satellites[index];
    const strength = Math.min(STRONG_DB_HZ, (knowsStrength && ranges.strength) || STRONG_DB_HZ);
    if (strength < USELESS_DB_HZ) continue;
    const set = sets.at(ranges.prn, second);
    const tolerance = set && toleranceOf(set);
    if (!set || tolerance === undefined) continue;
    // A pseudorange is the receiver's clock less the satellite's, so this needs neither to be right.
    const sight = sightOf(set, place, time - ranges.l1 / SPEED_OF_LIGHT);
    if (!(sight.elevation > MIN_ELEVATION)) continue;
    const noise = strength === STRONG_DB_HZ ? 0 : WEAKNESS_METRES * (10 ** ((STRONG_DB_HZ - strength) / 20) - 1);
    const predicted = sight.pseudorange + troposphereDelay(place, sight);
    usable.push({ ranges, set, sight, tolerance, noise, predicted, corrected: undefined, isDone: false });
  }
  return usable;
}
