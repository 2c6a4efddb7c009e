import {
  type Bits,
  bitsFromWords,
  FRAME_BITS,
  FRAME_SECONDS,
  type GpsTime,
  MAX_PRN,
  type Signal,
  signalIndex,
  SIGNALS,
  WORD_BITS,
} from '#gps';
import type { DatedFrame } from '../model/observations.js';
import { type StationSet, unionOfRuns } from '../model/stations.js';
import { addCopy, BLOCK_SECONDS, blockStart, type Copy, FRAME_LABELS, type Track } from './blocks.js';

const BLOCKS_PER_PAGE = 32;

// An entry is a tag, and then the frame's words. The tag is 0 while the entry is free. Above these two bits it has the label.
const [TAKEN, VALID] = [1, 2];

/**
 * One block of a track. It has an entry for each slot, of 44 bytes (L1C: 124) in an array that the garbage collector need not
 * look into. The first frame for a slot takes it, and nearly always there is no other.
 */
interface TableBlock {
  readonly start: GpsTime;
  readonly page: Int32Array;
  readonly offset: number;
  /** Of every entry, until they differ. Then `stationsBySlot` has them. */
  readonly stations: StationSet;
  stationsBySlot: StationSet[] | undefined;
  /** The frames that found their entry taken by another, or that end between slots. */
  others: Copy[] | undefined;
}

/** One track's distinct frames. */
export class TrackTable implements Track {
  private readonly slotSeconds: number;
  private readonly slots: number;
  private readonly entrySize: number;
  private readonly blocks = new Map<GpsTime, TableBlock>();
  private readonly unite = unionOfRuns();
  private lastPage = new Int32Array(0);
  private open: TableBlock | undefined;

  constructor(
    readonly prn: number,
    readonly signal: Signal,
  ) {
    this.slotSeconds = FRAME_SECONDS[signal];
    this.slots = BLOCK_SECONDS / this.slotSeconds;
    this.entrySize = 1 + Math.ceil(FRAME_BITS[signal] / WORD_BITS);
  }

  /** Returns false if the frame had an entry already. */
  add(frame: DatedFrame, station: StationSet): boolean {
    const { time, bits, valid, mislabelled } = frame;
    const { open } = this;
    const block = open && time >= open.start && time - open.start < BLOCK_SECONDS ? open : this.openAt(time, station);
    const slot = ((time - block.start) / this.slotSeconds) | 0;
    const { page } = block;
    const at = block.offset + slot * this.entrySize;
    const label = mislabelled === undefined ? 0 : FRAME_LABELS.indexOf(mislabelled);
    const isOnSlot = block.start + slot * this.slotSeconds === time;
    if (isOnSlot && page[at] === 0) {
      page[at] = TAKEN | (valid ? VALID : 0) | (label << 2);
      for (let word = 0; word < bits.length; word++) page[at + 1 + word] = bits[word];
      if (station !== block.stations) this.stationsBySlot(block)[slot] = station;
    } else if (isOnSlot && page[at] >> 2 === label && holds(page, at + 1, bits)) {
      const stations = this.stationsBySlot(block);
      stations[slot] = this.unite(stations[slot], station);
      return false;
    } else {
      addCopy((block.others ??= []), frame, station);
    }
    return true;
  }

  /** The starts of the blocks that hold frames, in order. */
  blockStarts(): GpsTime[] {
    return [...this.blocks.keys()].sort((a, b) => a - b);
  }

  /** Those of the block that holds `time`, as `addCopy` orders and limits them. */
  copiesAt(time: GpsTime): Copy[] {
    const block = this.blocks.get(blockStart(time));
    if (!block) return [];
    const { signal, entrySize } = this;
    const { start, page, offset, stations, stationsBySlot, others } = block;
    const copies: Copy[] = [];
    for (let slot = 0, at = offset; slot < this.slots; slot++, at += entrySize) {
      if (page[at] === 0) continue;
      copies.push({
        signal,
        bits: bitsFromWords(page, at + 1, entrySize - 1),
        valid: (page[at] & VALID) !== 0,
        time: start + slot * this.slotSeconds,
        mislabelled: FRAME_LABELS[page[at] >> 2],
        stations: stationsBySlot ? stationsBySlot[slot] : stations,
      });
    }
    if (others) for (const copy of others) addCopy(copies, copy, copy.stations);
    return copies;
  }

  /** Shows the valid, unlabelled frames of a block in time order, unless it has a slot with two. */
  showSoleFrames(start: GpsTime, viewer: FrameViewer): void {
    const block = this.blocks.get(start);
    if (!block || block.others) return;
    const { page, offset, stations, stationsBySlot } = block;
    for (let slot = 0, at = offset; slot < this.slots; slot++, at += this.entrySize) {
      if (page[at] !== (TAKEN | VALID)) continue;
      const bits = bitsFromWords(page, at + 1, this.entrySize - 1);
      viewer.see(start + slot * this.slotSeconds, bits, stationsBySlot ? stationsBySlot[slot] : stations);
    }
  }

  private openAt(time: GpsTime, stations: StationSet): TableBlock {
    const start = blockStart(time);
    this.open = this.blocks.get(start);
    if (this.open) return this.open;
    const size = this.slots * this.entrySize;
    const offset = (this.blocks.size % BLOCKS_PER_PAGE) * size;
    if (offset === 0) this.lastPage = new Int32Array(BLOCKS_PER_PAGE * size);
    this.open = { start, page: this.lastPage, offset, stations, stationsBySlot: undefined, others: undefined };
    this.blocks.set(start, this.open);
    return this.open;
  }

  private stationsBySlot(block: TableBlock): StationSet[] {
    return (block.stationsBySlot ??= new Array<StationSet>(this.slots).fill(block.stations));
  }
}

export interface FrameViewer {
  see(time: GpsTime, bits: Bits, stations: StationSet): void;
}

function holds(page: Int32Array, at: number, bits: Bits): boolean {
  for (let word = 0; word < bits.length; word++) if (page[at + word] !== bits[word]) return false;
  return true;
}

/** The distinct frames of every satellite, in memory. */
export class FrameTable {
  readonly tracks: readonly TrackTable[] = Array.from({ length: MAX_PRN * SIGNALS.length }, (_, index) => {
    return new TrackTable(Math.floor(index / SIGNALS.length) + 1, SIGNALS[index % SIGNALS.length]);
  });

  track(prn: number, signal: Signal): TrackTable {
    return this.tracks[(prn - 1) * SIGNALS.length + signalIndex(signal)];
  }
}
