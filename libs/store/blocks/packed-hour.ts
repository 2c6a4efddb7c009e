import { deflateSync, inflateSync } from 'node:zlib';
import { type BlockRow, keyOfRow, keysOfHour } from './keys.js';

// A satellite says much the same in every block, and so does all that is derived from it. So the blocks of an hour that
// is over share one row, and are compressed together: zlib of a 32-bit length for each block, and then the blocks.

/** The stored bytes of some blocks, by `blockKey`. */
export type Blocks = Map<number, Buffer>;

export interface StoredRow extends BlockRow {
  /** Null if the row is one block, which is called loose. Else bit n is set if it holds block n of its hour. */
  readonly blocks: number | null;
}

const LENGTH_BYTES = 4;
/** The default of 6 takes twice as long, and saves a few in a hundred. */
const LEVEL = 3;
/** Smaller tables are cleared in less time, and an hour is too short to fill those of the default, 8. */
const MEMORY_LEVEL = 6;
/** Most hours fit, and Node takes a buffer of under 4 KB from its pool. */
const CHUNK_BYTES = 2048;

/** `blocks` are of the hour that begins with `hourKey`, and in time order. */
export function packHour(hourKey: number, blocks: Blocks): { mask: number; bytes: Buffer } {
  const lengths = Buffer.alloc(blocks.size * LENGTH_BYTES);
  let [mask, at] = [0, 0];
  for (const [key, { length }] of blocks) {
    mask |= 1 << (key - hourKey);
    at = lengths.writeUInt32BE(length, at);
  }
  return {
    mask,
    bytes: deflateSync(Buffer.concat([lengths, ...blocks.values()]), {
      level: LEVEL,
      memLevel: MEMORY_LEVEL,
      chunkSize: CHUNK_BYTES,
    }),
  };
}

/** In time order. */
export function keysIn(row: StoredRow): number[] {
  const [first, mask] = [keyOfRow(row), row.blocks];
  return mask === null ? [first] : keysOfHour(first).filter((key) => mask & (1 << (key - first)));
}

/** The blocks of a row, whose stored bytes are `bytes`. */
export function unpackRow(row: StoredRow, bytes: Buffer): Blocks {
  const keys = keysIn(row);
  if (row.blocks === null) return new Map([[keys[0], bytes]]);
  const all = inflateSync(bytes);
  let end = keys.length * LENGTH_BYTES;
  return new Map(keys.map((key, index) => [key, all.subarray(end, (end += all.readUInt32BE(index * LENGTH_BYTES)))]));
}
