import type { GpsTime } from '#gps';
import type { SlotStations } from '../frames/screening.js';
import { countSites, type Sites, wholeSites } from '../model/sites.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { FrameMark } from '../model/verdict.js';
import { type Indication, NONE } from '../rules/indication.js';
import { backersSince, renew, without } from './backing.js';
import type { Condition, SignalState } from './signal-state.js';

// Bad news shows at once, and is ended only by evidence that is newer and at least as strong.

/** Among the bits of `Condition.needs`: any frame that can be read, whatever part it is. */
export const ANY_FRAME = 0b1000;

export interface ConditionEvidence extends SlotStations {
  readonly marks: readonly FrameMark[];
  /** Stations that had a valid frame of the same slot which says something else. */
  readonly dissenters?: StationSet;
}

/** Raises a condition, or renews the one that stands. `life` is how long its earlier backers still count. */
export function raise(
  state: SignalState,
  indication: Omit<Indication, 'bits'>,
  needs: number,
  evidence: ConditionEvidence,
  life: number,
): void {
  const { reason, rank, carrier } = indication;
  const { time, stations, marks, dissenters = NO_STATIONS } = evidence;
  const standing = standingLike(state, indication, needs);
  const earlier = standing?.backing ?? NONE;
  const backing = renew(
    dissenters === NO_STATIONS ? earlier : without(earlier, dissenters),
    time,
    stations,
    time - life,
  );
  const raised = { reason, rank, carrier, time, marks, backing, needs, heard: 0, answered: 0 };
  const others = standing ? allBut(state.conditions, standing) : state.conditions;
  state.conditions = others.length === 0 ? [raised] : [...others, raised];
}

// A pre-operational L5 has a condition standing for years, so these helpers run on most frames, and make no closures.

function standingLike(
  { conditions }: SignalState,
  { reason, rank, carrier }: Omit<Indication, 'bits'>,
  needs: number,
): Condition | undefined {
  for (const each of conditions) {
    if (each.reason.code === reason.code && each.rank === rank && each.carrier === carrier && each.needs === needs)
      return each;
  }
  return undefined;
}

function allBut(conditions: readonly Condition[], one: Condition): readonly Condition[] {
  return conditions.length === 1 ? NONE : conditions.toSpliced(conditions.indexOf(one), 1);
}

/** Notes a readable frame against every condition that it did not renew. `parts` has the bit of its part, if any. */
export function answer(state: SignalState, { time, stations }: SlotStations, parts: number, sites: Sites): void {
  for (const condition of state.conditions) {
    const wanted = (parts | ANY_FRAME) & condition.needs;
    if (condition.time >= time || (wanted & ~condition.answered) === 0) continue;
    condition.heard |= wanted;
    if (mayClear(stations, condition, sites)) condition.answered |= wanted;
  }
}

/** So a station that is faster than the others, or the only one to catch a slot, does not undo what they saw. */
function mayClear(stations: StationSet, { backing }: Condition, sites: Sites): boolean {
  if (stations === backing[0].stations) return true;
  const backers = backersSince(backing, -Infinity);
  return (
    (wholeSites(stations, sites) & backers) !== NO_STATIONS || countSites(stations, sites) > countSites(backers, sites)
  );
}

/** Ends the conditions that have been answered. Any site's answer will do once their evidence has run out. */
export function clear(state: SignalState, time: GpsTime, hasWholeSet: boolean, life: number): void {
  for (const condition of state.conditions) {
    const { needs, heard, answered } = condition;
    if ((hasWholeSet || needs === ANY_FRAME) && (time - condition.time >= life ? heard : answered) === needs)
      state.conditions = allBut(state.conditions, condition);
  }
}
