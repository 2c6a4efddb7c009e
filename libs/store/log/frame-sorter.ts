import { addCopy, blockKey, type Copy, type DatedFrame, DistinctFrames, NO_STATIONS, stationSetOfAll } from '#health';

/** Sorts a batch's frames into blocks of distinct copies. Stations are given by their numbers. */
export class FrameSorter {
  /** By `blockKey`. */
  private readonly blocks = new Map<number, Copy[]>();
  /** Each `|` copies a whole set, so a frame's stations are listed first, and its set is made once. */
  private readonly single = new DistinctFrames<number>();
  private lastKey = -1;
  private lastBlock: Copy[] = [];
  private lastNumbers: readonly number[] = [];
  private lastSet = NO_STATIONS;

  add(frame: DatedFrame, station: number): void {
    this.single.add(frame, station);
  }

  /** For a frame that comes with all or most of its stations. */
  addShared(frame: DatedFrame, stations: readonly number[]): void {
    const key = blockKey(frame.prn, frame.signal, frame.time);
    if (key !== this.lastKey) this.blocks.set((this.lastKey = key), (this.lastBlock = this.blocks.get(key) ?? []));
    // The same stations nearly always have the next frame too.
    if (!isSameList(stations, this.lastNumbers)) this.lastSet = stationSetOfAll(stations);
    this.lastNumbers = stations;
    addCopy(this.lastBlock, frame, this.lastSet);
  }

  finish(): Map<number, Copy[]> {
    for (const entries of this.single.byBlock())
      for (const { frame, receivers } of entries) this.addShared(frame, receivers);
    return this.blocks;
  }
}

function isSameList(a: readonly number[], b: readonly number[]): boolean {
  return a === b || (a.length === b.length && a.every((each, index) => each === b[index]));
}
