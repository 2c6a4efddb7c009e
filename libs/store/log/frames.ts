import type { GpsTime } from '#gps';
import { blockAddress, type BlockAddress, type Copy } from '#health';
import type { BlockEditor } from '../blocks/block-editor.js';
import { type BlockTable, readBlocks, readBlocksAt } from '../blocks/block-table.js';
import { bytesOfCopies, copiesOfBytes, isFirstForm } from '../blocks/frame-bytes.js';
import type { StoredRow } from '../blocks/packed-hour.js';
import type { Sql } from '../database/sql.js';
import { createPartitions } from './partitions.js';

export const FRAME_BLOCKS: BlockTable<StoredRow & { readonly frames: Buffer }> = {
  name: 'frame_block',
  column: 'frames',
  summary: {},
  summarise: () => ({}),
  bytesOf({ prn, signal, starts: start, blocks, frames }) {
    if (blocks !== null || !isFirstForm(frames)) return frames;
    return bytesOfCopies(start, copiesOfBytes({ prn, signal, start }, frames));
  },
};

export function copiesAt(key: number, bytes: Buffer | undefined): Copy[] {
  return bytes ? copiesOfBytes(blockAddress(key), bytes) : [];
}

/** The frames of those blocks that have any, by `blockKey`. */
export async function readFrames(sql: Sql, keys: readonly number[]): Promise<Map<number, Copy[]>> {
  const found = await readBlocks(sql, FRAME_BLOCKS, keys);
  return new Map([...found].map(([key, bytes]) => [key, copiesAt(key, bytes)]));
}

/** Every satellite's frames in the blocks that begin at these times. */
export async function readAllFrames(
  sql: Sql,
  starts: readonly GpsTime[],
): Promise<(BlockAddress & { copies: Copy[] })[]> {
  const found = await readBlocksAt(sql, FRAME_BLOCKS, starts);
  return [...found].map(([key, bytes]) => ({ ...blockAddress(key), copies: copiesAt(key, bytes) }));
}

/** `editor` is that of FRAME_BLOCKS. */
export async function writeFrames(
  sql: Sql,
  editor: BlockEditor,
  blocks: ReadonlyMap<number, readonly Copy[]>,
): Promise<void> {
  if (blocks.size === 0) return;
  await createPartitions(
    sql,
    [...blocks.keys()].map((key) => blockAddress(key).start),
  );
  await editor.write(
    new Map([...blocks].map(([key, copies]) => [key, bytesOfCopies(blockAddress(key).start, copies)])),
  );
}
