import type { DatedFrame } from '../model/observations.js';
import { isSameFrame, placeOf, SlotTable } from './slot-table.js';

/** A frame is compared with this many others of its slot, so that a flood of different ones stays cheap. */
const MAX_COMPARISONS = 32;

/** A frame, and all who received it. */
export interface Received<Receiver> {
  readonly frame: DatedFrame;
  readonly receivers: Receiver[];
  /** The entry that was added to the same slot before it. */
  readonly earlier: Received<Receiver> | undefined;
}

/** Finds the frames that many stations have in common. In a flooded slot, one frame may be listed more than once. */
export class DistinctFrames<Receiver> {
  private readonly slots = new SlotTable<Received<Receiver>>();

  /** A frame that has more receivers than this is listed again. */
  constructor(private readonly mostReceivers = Infinity) {}

  /** Returns the entry if it is a new one. */
  add(frame: DatedFrame, receiver: Receiver): Received<Receiver> | undefined {
    const places = this.slots.placesAround(frame);
    const place = placeOf(frame.time);
    const known = findLike(places[place], frame);
    if (known && known.receivers.length < this.mostReceivers) return void known.receivers.push(receiver);
    return (places[place] = { frame, receivers: [receiver], earlier: places[place] });
  }

  /** A list for each block of each track, slot by slot. */
  byBlock(): Received<Receiver>[][] {
    return this.slots.blocks().map((places) => {
      const entries: Received<Receiver>[] = [];
      for (const latest of places) for (let entry = latest; entry; entry = entry.earlier) entries.push(entry);
      return entries;
    });
  }
}

function findLike<Receiver>(latest: Received<Receiver> | undefined, frame: DatedFrame): Received<Receiver> | undefined {
  for (let entry = latest, left = MAX_COMPARISONS; entry && left > 0; entry = entry.earlier, left--)
    if (isSameFrame(entry.frame, frame)) return entry;
  return undefined;
}
