import type { Bits, GpsTime } from '#gps';
import type { Copy } from '../frames/blocks.js';
import { type ExcludedStations, onlyExcluded, withoutExcluded } from '../frames/exclusion.js';
import { applyScreening, CLEAN, isIntact, type Screened, type Screening } from '../frames/screening.js';
import type { Profile, RuleSettings } from '../model/settings.js';
import { countSites, type Sites } from '../model/sites.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { RULES } from '../rules/index.js';
import { bearsOn, both, type Indication, NONE } from '../rules/indication.js';

/** All that the judgement of one block of one signal depends on, besides its own frames. */
export interface BlockContext extends RuleSettings {
  readonly sites: Sites;
  readonly screening: Screening;
  readonly excluded?: readonly ExcludedStations[];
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
  return vote(screened(block, context).copies, context);
}

function screened(block: readonly Copy[], { screening, excluded = NONE }: BlockContext): Screened {
  return applyScreening(withoutExcluded(block, excluded), screening);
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

/** Whether each slot has just one copy, which is sound and counts. Then every copy is accepted. */
export function isUndisputed(block: readonly Copy[], { screening, excluded = NONE }: BlockContext): boolean {
  const isSole = (copy: Copy, index: number): boolean =>
    copy.mislabelled === undefined && isIntact(copy) && (index === 0 || block[index - 1].time !== copy.time);
  return screening === CLEAN && excluded.length === 0 && block.every(isSole);
}

/** What became of a copy. `failed_locally` means that another station had the slot intact, or that this one was jammed. */
export const OUTCOMES = ['accepted', 'outvoted', 'failed', 'failed_locally', 'wrong_prn', 'wrong_time'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface JudgedCopy extends Copy {
  readonly outcome: Outcome;
  /** It had no vote, and `outcome` only compares it with the copy that won. */
  readonly isExcluded?: true;
}

/** A block's copies in time order, with what became of each. One that fared differently by station comes in pieces. */
export function outcomesOf(block: readonly Copy[], context: BlockContext): JudgedCopy[] {
  const { copies, jammed } = screened(block, context);
  const slots = vote(copies, context);
  let index = 0;
  const judged = copies.map((copy) => {
    while (!copy.mislabelled && slots[index].time < copy.time) index++;
    return withOutcome(copy, outcomeOf(copy, slots.at(index)?.winner));
  });
  const others = [
    ...jammed.map((copy) => withOutcome(copy, 'failed_locally')),
    ...onlyExcluded(block, context.excluded ?? NONE).map((copy) => {
      const winner = slots.find(({ time }) => time === copy.time)?.winner;
      return { ...withOutcome(copy, outcomeOf(copy, winner)), isExcluded: true as const };
    }),
  ];
  return others.length === 0 ? judged : [...judged, ...others].sort((a, b) => a.time - b.time);
}

function outcomeOf(copy: Copy, winner: Copy | undefined): Outcome {
  if (copy.mislabelled) return `wrong_${copy.mislabelled}`;
  if (!isIntact(copy)) return winner ? 'failed_locally' : 'failed';
  return !winner || copy.bits === winner.bits ? 'accepted' : 'outvoted';
}

function withOutcome({ signal, bits, valid, time, mislabelled, stations }: Copy, outcome: Outcome): JudgedCopy {
  return { signal, bits, valid, time, mislabelled, stations, outcome };
}
