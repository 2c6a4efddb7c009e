import { BLOCK_SECONDS, type Copy, startOfKey, withoutExcluded } from '#health';
import type { BlockEditor } from '../blocks/block-editor.js';
import { FRAME_BLOCKS, writeFrames } from '../log/frames.js';
import { together } from '../database/sql.js';
import { isOutdated } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';
import { EMPTY_BLOCK, SIGNAL_BLOCKS, type SignalBlock } from '../tables/signal-blocks.js';

/** Without a snapshot to go on from, the fold starts this many blocks earlier. It forgets nearly everything in less. */
export const RUN_UP_BLOCKS = 2;

/** The frames and the folded blocks that one transaction has read, by `blockKey`, as it changes them. */
export class LoadedBlocks {
  readonly frames = new Map<number, readonly Copy[]>();
  readonly folded = new Map<number, SignalBlock>();
  readonly storedFolded: BlockEditor<SignalBlock>;
  private readonly storedFrames: BlockEditor<readonly Copy[]>;

  constructor(private readonly revision: Revision) {
    this.storedFrames = revision.blocks.of(FRAME_BLOCKS);
    this.storedFolded = revision.blocks.of(SIGNAL_BLOCKS);
  }

  framesAt(key: number): readonly Copy[] {
    return this.frames.get(key) ?? [];
  }

  /** Without the frames that an operator has excluded. */
  countedAt(key: number): readonly Copy[] {
    return withoutExcluded(this.framesAt(key), this.revision.siteMap.excludedIn(startOfKey(key)));
  }

  foldedAt(key: number): SignalBlock {
    return this.folded.get(key) ?? EMPTY_BLOCK;
  }

  /** Reads these blocks, some after each, and what the fold needs from before each. */
  async load(keys: readonly number[], ahead: number): Promise<void> {
    await together(
      this.revision.sql,
      () => this.loadFrames(spread(keys, 0, ahead)),
      () => this.loadFolded(spread(keys, -1, ahead)),
    );
    const runUp = spread(
      keys.filter((key) => isOutdated(this.foldedAt(key - 1).state)),
      -RUN_UP_BLOCKS,
      -1,
    );
    await this.loadFrames(runUp);
    await this.loadFolded(runUp);
  }

  /** Retention has dropped the block's frames, so what was folded from them stands for good. */
  isSealed(key: number): boolean {
    const pruned = startOfKey(key) < this.revision.head.prunedBefore;
    return pruned && this.frames.get(key)?.length === 0 && this.foldedAt(key).first_slot !== null;
  }

  writeFrames(keys: readonly number[]): Promise<void> {
    return writeFrames(this.revision.sql, this.storedFrames, new Map(keys.map((key) => [key, this.framesAt(key)])));
  }

  /** Returns the first keys of the hours that had not been packed, and now are. */
  writeFolded(keys: readonly number[]): Promise<number[]> {
    return this.storedFolded.write(this.revision.sql, new Map(keys.map((key) => [key, this.foldedAt(key)])));
  }

  private async loadFrames(keys: readonly number[]): Promise<void> {
    const wanted = keys.filter((key) => !this.frames.has(key));
    await this.storedFrames.load(this.revision.sql, wanted);
    for (const key of wanted) this.frames.set(key, this.storedFrames.at(key));
  }

  private async loadFolded(keys: readonly number[]): Promise<void> {
    const wanted = keys.filter((key) => !this.folded.has(key));
    await this.storedFolded.load(this.revision.sql, wanted);
    for (const key of wanted) this.folded.set(key, this.storedFolded.at(key));
  }
}

/** The blocks from `first` to `last` places after each of these, as far as they are on the same track and in GPS time. */
function spread(keys: readonly number[], first: number, last: number): number[] {
  const near = new Set<number>();
  for (const key of keys) {
    for (let step = first; step <= last; step++) {
      const start = startOfKey(key) + step * BLOCK_SECONDS;
      if (start >= 0 && start < 2 ** 31) near.add(key + step);
    }
  }
  return [...near];
}
