import type { Bits, GpsTime } from '#gps';
import type { Copy } from '../frames/blocks.js';
import { applyScreening, isIntact, type Screening } from '../frames/screening.js';
import type { Profile, RuleSettings } from '../model/settings.js';
import { countSites, type Sites } from '../model/sites.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { RULES } from '../rules/index.js';
import { bearsOn, both, type Indication, NONE } from '../rules/indication.js';

/** All that the judgement of one block of one signal depends on, besides its own frames. */
export interface BlockContext extends RuleSettings {
  readonly sites: Sites;
  readonly screening: Screening;
}

/** One frame period that some station reported. */
export interface Slot {
  readonly time: GpsTime;
  /** The valid copy that is judged; without one the slot fails. */
  readonly winner: Copy | undefined;
  readonly failed: readonly Bits[];
  readonly reporters: StationSet;
  /** The stations that have a valid copy, whichever way they voted. */
  readonly receivers: StationSet;
}

/** Sorts a block's copies, as `addCopy` orders them, into slots. Those that are not to be judged are left out. */
export function slotsOf(block: readonly Copy[], context: BlockContext): Slot[] {
  return vote(applyScreening(block, context.screening).copies, context);
}

function vote(copies: readonly Copy[], context: BlockContext): Slot[] {
  const slots: Slot[] = [];
  let time = -1;
  for (const copy of copies) {
    if (copy.mislabelled !== undefined) continue;
    const slot = slotOf(copy);
    if (copy.time === time) slots[slots.length - 1] = together(slots[slots.length - 1], slot, context);
    else slots.push(slot);
    time = copy.time;
  }
  return slots;
}

function slotOf(copy: Copy): Slot {
  const { time, stations } = copy;
  return isIntact(copy)
    ? { time, winner: copy, failed: NONE, reporters: stations, receivers: stations }
    : { time, winner: undefined, failed: [copy.bits], reporters: stations, receivers: NO_STATIONS };
}

function together(first: Slot, second: Slot, context: BlockContext): Slot {
  const overturned = second.winner && (!first.winner || outvotes(second.winner, first.winner, context));
  return {
    time: first.time,
    winner: overturned ? second.winner : first.winner,
    failed: both(first.failed, second.failed),
    reporters: first.reporters | second.reporters,
    receivers: first.receivers | second.receivers,
  };
}

/** Most sites, then the reading that is worse for the user. Copies come lowest bits first, which settles the rest. */
function outvotes(copy: Copy, other: Copy, { sites, profile }: BlockContext): boolean {
  const margin = countSites(copy.stations, sites) - countSites(other.stations, sites);
  return margin === 0 ? harmOf(copy, profile) > harmOf(other, profile) : margin > 0;
}

const RANK_WEIGHT: Readonly<Record<Indication['rank'], number>> = {
  alarm: 64,
  unhealthy: 32,
  marginal: 2,
  unusable: 1,
};
const CARRIER_BIT_WEIGHT = 8;

/** What a frame says of its own signal weighs most, and then how many carriers it calls bad. */
function harmOf({ signal, bits, time }: Copy, profile: Profile): number {
  const { isDefault, alarms, conditions, alert } = RULES[signal].read(bits, time, profile);
  const own = [...alarms, ...conditions, ...(alert ? [alert] : [])].filter((each) => bearsOn(each, signal));
  const badCarriers = conditions.filter(({ carrier }) => carrier !== undefined).length;
  return (
    Math.max(0, ...own.map(({ rank }) => RANK_WEIGHT[rank])) + badCarriers * CARRIER_BIT_WEIGHT + Number(isDefault)
  );
}

/** What became of a copy. `failed_locally` means that another station had the slot intact, or that this one was jammed. */
export const OUTCOMES = ['accepted', 'outvoted', 'failed', 'failed_locally', 'wrong_prn', 'wrong_time'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface JudgedCopy extends Copy {
  readonly outcome: Outcome;
}

/** A block's copies in time order, with what became of each. One that fared differently by station comes in pieces. */
export function outcomesOf(block: readonly Copy[], context: BlockContext): JudgedCopy[] {
  const { copies, jammed } = applyScreening(block, context.screening);
  const slots = vote(copies, context);
  let index = 0;
  const outcomeOf = (copy: Copy): Outcome => {
    if (copy.mislabelled) return `wrong_${copy.mislabelled}`;
    while (slots[index].time < copy.time) index++;
    const { winner } = slots[index];
    if (isIntact(copy)) return copy === winner ? 'accepted' : 'outvoted';
    return winner ? 'failed_locally' : 'failed';
  };
  const judged = copies.map((copy) => withOutcome(copy, outcomeOf(copy)));
  if (jammed.length === 0) return judged;
  return [...judged, ...jammed.map((copy) => withOutcome(copy, 'failed_locally'))].sort((a, b) => a.time - b.time);
}

function withOutcome({ signal, bits, valid, time, mislabelled, stations }: Copy, outcome: Outcome): JudgedCopy {
  return { signal, bits, valid, time, mislabelled, stations, outcome };
}
