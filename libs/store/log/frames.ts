import type { GpsTime } from '#gps';
import { blockAddress, type BlockAddress, type Copy, startOfKey } from '#health';
import type { BlockEditor } from '../blocks/block-editor.js';
import { type BlockTable, readBlocks, readBlocksAt } from '../blocks/block-table.js';
import { bytesOfCopies, copiesOfBytes, isFirstForm } from '../blocks/frame-bytes.js';
import type { StoredRow } from '../blocks/packed-hour.js';
import type { Sql } from '../database/sql.js';
import { createPartitions } from './partitions.js';

export const FRAME_BLOCKS: BlockTable<readonly Copy[], StoredRow & { readonly frames: Buffer }> = {
  name: 'frame_block',
  column: 'frames',
  summary: {},
  summarise: () => ({}),
  decode: copiesAt,
  encode: (key, copies) => bytesOfCopies(startOfKey(key), copies),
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

export async function writeFrames(
  sql: Sql,
  editor: BlockEditor<readonly Copy[]>,
  blocks: ReadonlyMap<number, readonly Copy[]>,
): Promise<void> {
  if (blocks.size === 0) return;
  await createPartitions(sql, [...blocks.keys()].map(startOfKey));
  await editor.write(sql, blocks);
}
