import { blockAddress, blockKey, type Copy, withoutExcluded } from '#health';
import type { BlockEditor } from '../blocks/block-editor.js';
import { copiesAt, FRAME_BLOCKS, writeFrames } from '../log/frames.js';
import { together } from '../database/sql.js';
import { isOutdated } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';
import {
  blockOfBytes,
  bytesOfBlock,
  EMPTY_BLOCK,
  sameBlock,
  SIGNAL_BLOCKS,
  type SignalBlock,
} from '../tables/signal-blocks.js';

/** Without a snapshot to go on from, the fold starts this many blocks earlier. It forgets nearly everything in less. */
export const RUN_UP_BLOCKS = 2;

/** The frames and the folded blocks that one transaction has read, by `blockKey`, as it changes them. */
export class LoadedBlocks {
  readonly frames = new Map<number, Copy[]>();
  readonly folded = new Map<number, SignalBlock>();
  readonly storedFolded: BlockEditor;
  private readonly storedFrames: BlockEditor;

  constructor(private readonly revision: Revision) {
    this.storedFrames = revision.edit(FRAME_BLOCKS);
    this.storedFolded = revision.edit(SIGNAL_BLOCKS);
  }

  framesAt(key: number): Copy[] {
    return this.frames.get(key) ?? [];
  }

  /** Without the frames that an operator has excluded. */
  countedAt(key: number): readonly Copy[] {
    return withoutExcluded(this.framesAt(key), this.revision.siteMap.excludedIn(blockAddress(key).start));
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
    const pruned = blockAddress(key).start < this.revision.head.prunedBefore;
    return pruned && this.frames.get(key)?.length === 0 && this.foldedAt(key).first_slot !== null;
  }

  writeFrames(keys: readonly number[]): Promise<void> {
    return writeFrames(this.revision.sql, this.storedFrames, new Map(keys.map((key) => [key, this.framesAt(key)])));
  }

  /** Returns the first keys of the hours that it packed. */
  writeFolded(keys: readonly number[]): Promise<number[]> {
    const bytesAt = (key: number): Buffer | undefined =>
      sameBlock(this.foldedAt(key), EMPTY_BLOCK) ? undefined : bytesOfBlock(key, this.foldedAt(key));
    return this.storedFolded.write(new Map(keys.map((key) => [key, bytesAt(key)])));
  }

  private async loadFrames(keys: readonly number[]): Promise<void> {
    const wanted = keys.filter((key) => !this.frames.has(key));
    await this.storedFrames.load(wanted);
    for (const key of wanted) this.frames.set(key, copiesAt(key, this.storedFrames.at(key)));
  }

  private async loadFolded(keys: readonly number[]): Promise<void> {
    const wanted = keys.filter((key) => !this.folded.has(key));
    await this.storedFolded.load(wanted);
    for (const key of wanted) this.folded.set(key, blockOfBytes(key, this.storedFolded.at(key)));
  }
}

const LAST_BLOCK_START = 2 ** 31 - 1;

/** The blocks from `first` to `last` places after each of these, as far as they are on the same track and in GPS time. */
function spread(keys: readonly number[], first: number, last: number): number[] {
  const near = new Set<number>();
  for (const key of keys) {
    const { prn, signal } = blockAddress(key);
    const end = Math.min(key + last, blockKey(prn, signal, LAST_BLOCK_START));
    for (let each = Math.max(key + first, blockKey(prn, signal, 0)); each <= end; each++) near.add(each);
  }
  return [...near];
}
