import { compareBits, type GpsTime, signalIndex, SIGNALS } from '#gps';
import type { DatedFrame } from '../model/observations.js';
import { BLOCK_SECONDS } from './blocks.js';

const SHORTEST_SLOT_SECONDS = 6;

/** The entries of one block of one track, in time order. Times that end no slot share the place of the slot before. */
export type Places<Entry> = (Entry | undefined)[];

interface Track<Entry> {
  readonly blocks: Map<number, Places<Entry>>;
  lastBlock: number;
  last: Places<Entry>;
}

/** A place for each slot of each track. Frames come nearly in time order, so most are placed without a search. */
export class SlotTable<Entry> {
  private readonly tracks: (Track<Entry> | undefined)[] = [];

  /** Those of the frame's block. `placeOf` gives its own. */
  placesAround({ prn, signal, time }: DatedFrame): Places<Entry> {
    const index = prn * SIGNALS.length + signalIndex(signal);
    const track = (this.tracks[index] ??= { blocks: new Map(), lastBlock: NaN, last: [] });
    const block = Math.floor(time / BLOCK_SECONDS);
    if (block === track.lastBlock) return track.last;
    let places = track.blocks.get(block);
    if (!places) track.blocks.set(block, (places = new Array(BLOCK_SECONDS / SHORTEST_SLOT_SECONDS).fill(undefined)));
    track.lastBlock = block;
    return (track.last = places);
  }

  /** Track by track. */
  blocks(): Places<Entry>[] {
    return this.tracks.flatMap((track) => [...(track?.blocks.values() ?? [])]);
  }
}

export function placeOf(time: GpsTime): number {
  return Math.floor((time % BLOCK_SECONDS) / SHORTEST_SLOT_SECONDS);
}

/** For two frames of one track. */
export function isSameFrame(a: DatedFrame, b: DatedFrame): boolean {
  if (a === b) return true;
  const isAlike = a.time === b.time && a.mislabelled === b.mislabelled && a.valid === b.valid;
  return isAlike && (a.bits === b.bits || compareBits(a.bits, b.bits) === 0);
}
