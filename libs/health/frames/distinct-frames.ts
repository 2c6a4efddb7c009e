import { compareBits, type GpsTime, SIGNALS } from '#gps';
import type { FrameReceived } from '../model/observations.js';

/** A frame is compared with this many others of its slot, so that a flood of different ones stays cheap. */
const MAX_COMPARISONS = 32;

/** A frame as its first receiver had it, and all who received the same. */
export interface Received<Receiver> {
  readonly frame: FrameReceived;
  readonly receivers: Receiver[];
}

/** Finds the frames that many stations have in common. In a flooded slot, one frame may be listed more than once. */
export class DistinctFrames<Receiver> {
  /** In the order in which they first came. */
  readonly all: Received<Receiver>[] = [];
  /** By track, then by time. */
  private readonly slots: (Map<GpsTime, Received<Receiver>[]> | undefined)[] = [];

  /** A frame that has more receivers than this is listed again. */
  constructor(private readonly mostReceivers = Infinity) {}

  /** Returns the entry if it is a new one. */
  add(frame: FrameReceived, receiver: Receiver): Received<Receiver> | undefined {
    const track = (this.slots[frame.prn * SIGNALS.length + SIGNALS.indexOf(frame.signal)] ??= new Map());
    const slot: Received<Receiver>[] | undefined = track.get(frame.time);
    const known = slot && findLike(slot, frame);
    if (known && known.receivers.length < this.mostReceivers) return void known.receivers.push(receiver);
    const added = { frame, receivers: [receiver] };
    if (slot) slot.push(added);
    else track.set(frame.time, [added]);
    this.all.push(added);
    return added;
  }
}

function findLike<Entry extends Received<unknown>>(slot: readonly Entry[], frame: FrameReceived): Entry | undefined {
  for (let index = slot.length - 1; index >= Math.max(0, slot.length - MAX_COMPARISONS); index--) {
    const { bits, mislabelled } = slot[index].frame;
    if (mislabelled === frame.mislabelled && (bits === frame.bits || compareBits(bits, frame.bits) === 0))
      return slot[index];
  }
  return undefined;
}
