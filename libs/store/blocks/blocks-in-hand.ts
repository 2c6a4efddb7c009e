import type { GpsTime } from '#gps';
import { BlockEditor } from './block-editor.js';
import type { BlockTable } from './block-table.js';

// Live stations add to the same blocks in every slot, and so do stations that push the same hour in turn. To spare reading
// and decoding those again, a transaction leaves its blocks to the next one of the same projector, which takes them only
// if no other has come in between.

/** An hour of every satellite, or the open blocks of some ten thousand stations. More than this is not left. */
const MOST_BYTES = 32e6;

/** The one editor of each table. */
export class BlocksInHand {
  private readonly editors = new Map<BlockTable, BlockEditor<unknown>>();

  constructor(readonly packsBefore: GpsTime) {}

  of<Value>(table: BlockTable<Value>): BlockEditor<Value> {
    if (!this.editors.has(table)) this.editors.set(table, new BlockEditor(table, this.packsBefore));
    return this.editors.get(table) as BlockEditor<Value>;
  }

  /** For when rows have been changed without an editor. */
  forget(): void {
    this.editors.clear();
  }

  trim(): void {
    if ([...this.editors.values()].reduce((bytes, editor) => bytes + editor.trim(), 0) > MOST_BYTES) this.forget();
  }
}

/** Where one transaction leaves its blocks for the next. Transactions are named as `lockHead` names them. */
export class BlockHandover {
  private left: { readonly blocks: BlocksInHand; readonly by: string } | undefined;

  /** The blocks are then the caller's alone, so one that fails leaves nothing half changed. */
  take(lastCommitted: string, packsBefore: GpsTime): BlocksInHand {
    const { left } = this;
    this.forget();
    const isCurrent = left?.by === lastCommitted && left.blocks.packsBefore === packsBefore;
    return isCurrent ? left.blocks : new BlocksInHand(packsBefore);
  }

  /** Call it before the commit. If that fails, the transaction is never the last committed one. */
  leave(blocks: BlocksInHand, by: string): void {
    blocks.trim();
    this.left = { blocks, by };
  }

  forget(): void {
    this.left = undefined;
  }
}
