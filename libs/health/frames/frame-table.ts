import { type Bits, FRAME_BITS, type GpsTime, MAX_PRN, type Signal, signalIndex, SIGNALS, WORD_BITS } from '#gps';
import { addCopy, BLOCK_SECONDS, type Copy, MAX_STATION_COPIES, type Track } from './blocks.js';
import type { FrameReceived } from '../model/observations.js';
import type { StationSet } from '../model/stations.js';

const LABELS = [undefined, 'prn', 'time'] as const;
const ENTRIES_PER_PAGE = 1024;
const END = -1;

// An entry is these integers, and then the frame's words. ORDER holds the seconds into the block, the label and the
// validity, so that it sorts copies as `addCopy` does.
const [NEXT, ORDER, WORDS] = [0, 1, 2];

/**
 * One track's distinct frames, at 56 bytes each in arrays that the garbage collector need not look into. Each block is
 * a list from its last copy to its first, so a frame that comes in order is placed at once.
 */
export class TrackTable implements Track {
  private readonly words: number;
  private readonly pages: Int32Array[] = [];
  private readonly stations: StationSet[] = [];
  /** The last entry of each block, and how many entries are not the first of their slot, by the block's number. */
  private readonly lastOf = new Map<number, { entry: number; extras: number }>();
  /** Blocks in which a slot has so many different frames that `addCopy` must limit them. */
  private readonly crowded = new Map<number, Copy[]>();
  private openBlock = -1;
  private open = { entry: END, extras: 0 };

  constructor(
    readonly prn: number,
    readonly signal: Signal,
  ) {
    this.words = Math.ceil(FRAME_BITS[signal] / WORD_BITS);
  }

  add(frame: FrameReceived, station: StationSet): void {
    const { time, bits, valid, mislabelled } = frame;
    const block = (time / BLOCK_SECONDS) | 0;
    const crowded = this.crowded.size > 0 ? this.crowded.get(block) : undefined;
    if (crowded) return void addCopy(crowded, frame, station);
    if (block !== this.openBlock) this.openAt(block);
    const label = mislabelled === undefined ? 0 : LABELS.indexOf(mislabelled);
    const place = ((time - block * BLOCK_SECONDS) << 2) | label;
    let later = END;
    let earlier = this.open.entry;
    for (; earlier !== END; later = earlier, earlier = this.pageOf(earlier)[this.offsetOf(earlier) + NEXT]) {
      const order = this.compare(earlier, place, bits);
      if (order < 0) break;
      if (order === 0) return void (this.stations[earlier] |= station);
    }

    const entry = this.stations.push(station) - 1;
    if (entry % ENTRIES_PER_PAGE === 0) this.pages.push(new Int32Array(ENTRIES_PER_PAGE * (WORDS + this.words)));
    const page = this.pageOf(entry);
    const offset = this.offsetOf(entry);
    page[offset + NEXT] = earlier;
    page[offset + ORDER] = (place << 1) | (valid ? 1 : 0);
    for (let word = 0; word < bits.length; word++) page[offset + WORDS + word] = bits[word];
    if (later === END) this.open.entry = entry;
    else this.pageOf(later)[this.offsetOf(later) + NEXT] = entry;
    const sharesSlot = this.isAt(earlier, place) || this.isAt(later, place);
    if (sharesSlot && ++this.open.extras >= MAX_STATION_COPIES - 1) this.crowded.set(block, this.copiesAt(time));
  }

  /** The starts of the blocks that hold frames, in order. */
  blockStarts(): GpsTime[] {
    return [...this.lastOf.keys()].sort((a, b) => a - b).map((block) => block * BLOCK_SECONDS);
  }

  copiesAt(time: GpsTime): Copy[] {
    const { signal, words } = this;
    const block = (time / BLOCK_SECONDS) | 0;
    const crowded = this.crowded.get(block);
    if (crowded) return crowded.map((copy) => ({ ...copy }));
    const copies: Copy[] = [];
    for (let entry = this.lastOf.get(block)?.entry ?? END; entry !== END;) {
      const page = this.pageOf(entry);
      const offset = this.offsetOf(entry);
      const order = page[offset + ORDER];
      copies.push({
        signal,
        bits: wordsAt(page, offset + WORDS, words),
        valid: (order & 1) === 1,
        time: block * BLOCK_SECONDS + (order >> 3),
        mislabelled: LABELS[(order >> 1) & 3],
        stations: this.stations[entry],
      });
      entry = page[offset + NEXT];
    }
    return copies.reverse();
  }

  private openAt(block: number): void {
    this.openBlock = block;
    this.open = this.lastOf.get(block) ?? { entry: END, extras: 0 };
    this.lastOf.set(block, this.open);
  }

  private isAt(entry: number, place: number): boolean {
    return entry !== END && this.pageOf(entry)[this.offsetOf(entry) + ORDER] >> 3 === place >> 2;
  }

  private compare(entry: number, place: number, bits: Bits): number {
    const page = this.pageOf(entry);
    const offset = this.offsetOf(entry);
    let order = (page[offset + ORDER] >> 1) - place;
    for (let word = 0; order === 0 && word < bits.length; word++) order = page[offset + WORDS + word] - bits[word];
    return order;
  }

  private pageOf(entry: number): Int32Array {
    return this.pages[(entry / ENTRIES_PER_PAGE) | 0];
  }

  private offsetOf(entry: number): number {
    return (entry % ENTRIES_PER_PAGE) * (WORDS + this.words);
  }
}

function wordsAt(page: Int32Array, at: number, count: number): number[] {
  if (count !== 10) return Array.from(page.subarray(at, at + count));
  // A literal is allocated in one step, and has no holes for later reads to test for.
  return [page[at], page[at + 1], page[at + 2], page[at + 3], page[at + 4], page[at + 5], page[at + 6], page[at + 7], page[at + 8], page[at + 9]]; // prettier-ignore
}

/** The distinct frames of every satellite, in memory. */
export class FrameTable {
  private readonly all = Array.from({ length: MAX_PRN * SIGNALS.length }, (_, index) => {
    return new TrackTable(Math.floor(index / SIGNALS.length) + 1, SIGNALS[index % SIGNALS.length]);
  });

  track(prn: number, signal: Signal): TrackTable {
    return this.all[(prn - 1) * SIGNALS.length + signalIndex(signal)];
  }
}
