import { type Bits, type GpsTime, messageType10, readField } from '#gps';
import type { Copy } from '../frames/blocks.js';
import { RULES } from '../rules/index.js';
import { both, NONE } from '../rules/indication.js';
import { countStations, NO_STATIONS, type StationSet } from '../model/stations.js';
import type { Profile } from '../model/verdict.js';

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

/** Sorts a block's copies, as `addCopy` orders them, into slots. Mislabelled copies are left out. */
export function slotsOf(block: readonly Copy[], profile: Profile): Slot[] {
  const slots: Slot[] = [];
  let time = -1;
  for (const copy of block) {
    if (copy.mislabelled !== undefined) continue;
    const slot = slotOf(copy);
    if (copy.time === time) slots[slots.length - 1] = together(slots[slots.length - 1], slot, profile);
    else slots.push(slot);
    time = copy.time;
  }
  return slots;
}

function slotOf(copy: Copy): Slot {
  const { time, stations } = copy;
  return copy.valid
    ? { time, winner: copy, failed: NONE, reporters: stations, receivers: stations }
    : { time, winner: undefined, failed: [copy.bits], reporters: stations, receivers: NO_STATIONS };
}

function together(first: Slot, second: Slot, profile: Profile): Slot {
  const overturned = second.winner && (!first.winner || outvotes(second.winner, first.winner, profile));
  return {
    time: first.time,
    winner: overturned ? second.winner : first.winner,
    failed: both(first.failed, second.failed),
    reporters: first.reporters | second.reporters,
    receivers: first.receivers | second.receivers,
  };
}

/** Most stations, then the reading that is worse for the user. Copies come lowest bits first, which settles the rest. */
function outvotes(copy: Copy, other: Copy, profile: Profile): boolean {
  const margin = countStations(copy.stations) - countStations(other.stations);
  return margin === 0 ? severity(copy, profile) > severity(other, profile) : margin > 0;
}

const RANK_WEIGHT = { alarm: 64, unhealthy: 32, marginal: 2 };
const CARRIER_BIT_WEIGHT = 8;

function severity({ signal, bits, time }: Copy, profile: Profile): number {
  const { part, isDefault, alarms, conditions, alert } = RULES[signal].read(bits, time, profile);
  const worst = Math.max(
    0,
    ...[...alarms, ...conditions, ...(alert ? [alert] : [])].map(({ rank }) => RANK_WEIGHT[rank]),
  );
  const isType10 = part === 0 && (signal === 'L2C' || signal === 'L5');
  const health = isType10 ? readField(bits, messageType10.fields.health) : 0;
  const badCarriers = (health & 1) + ((health >> 1) & 1) + (health >> 2);
  return worst + badCarriers * CARRIER_BIT_WEIGHT + (isDefault ? 1 : 0);
}

/** What became of a copy. `failed_locally` means that another station had the slot intact. */
export const OUTCOMES = ['accepted', 'outvoted', 'failed', 'failed_locally', 'wrong_prn', 'wrong_time'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The outcome of each copy of a block, in the same order. */
export function outcomesOf(block: readonly Copy[], profile: Profile): Outcome[] {
  const slots = slotsOf(block, profile);
  let index = 0;
  return block.map((copy): Outcome => {
    if (copy.mislabelled) return `wrong_${copy.mislabelled}`;
    while (slots[index].time < copy.time) index++;
    const { winner } = slots[index];
    if (copy.valid) return copy === winner ? 'accepted' : 'outvoted';
    return winner ? 'failed_locally' : 'failed';
  });
}
