import { type GpsTime, messageType10, readField } from '#gps';
import type { Copy } from './blocks.js';
import { RULES } from './rules/index.js';
import { countStations, NO_STATIONS, type StationSet } from './stations.js';
import type { Profile } from './verdict.js';

/** One frame period that some station reported. */
export interface Slot {
  readonly time: GpsTime;
  /** Without those that are mislabelled. */
  readonly copies: readonly Copy[];
  /** The valid copy that is judged; without one the slot fails. */
  readonly winner: Copy | undefined;
  readonly reporters: StationSet;
}

/** Sorts a block's copies, as `addCopy` orders them, into slots. */
export function slotsOf(block: readonly Copy[], profile: Profile): Slot[] {
  const slots: Slot[] = [];
  for (let index = 0; index < block.length;) {
    const first = block[index++];
    if (first.mislabelled) continue;
    const copies = [first];
    let winner = first.valid ? first : undefined;
    let reporters = first.stations;
    for (; block[index]?.time === first.time && !block[index].mislabelled; index++) {
      const copy = block[index];
      copies.push(copy);
      reporters |= copy.stations;
      if (copy.valid && (!winner || outvotes(copy, winner, profile))) winner = copy;
    }
    slots.push({ time: first.time, copies, winner, reporters });
  }
  return slots;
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
  const winners = new Map(slotsOf(block, profile).map(({ time, winner }) => [time, winner]));
  return block.map((copy): Outcome => {
    if (copy.mislabelled) return `wrong_${copy.mislabelled}`;
    const winner = winners.get(copy.time);
    if (copy.valid) return copy === winner ? 'accepted' : 'outvoted';
    return winner ? 'failed_locally' : 'failed';
  });
}

/** The stations that have a slot intact, whichever way they voted. */
export function validReporters({ copies }: Slot): StationSet {
  return copies.reduce((stations, copy) => (copy.valid ? stations | copy.stations : stations), NO_STATIONS);
}
