import { FRAME_BITS } from '#gps';
import { blockAddress } from '#health';
import type { BlockTable } from '../blocks/block-table.js';
import type { StoredRow } from '../blocks/packed-hour.js';
import type { NewClaim } from './claims.js';

// The satellites broadcast some 5,000 almanac pages an hour, and a row for each would cost more than all the frames do.
// So pages are stored by block. One that we stop believing moves to `claim`, where version 0.1.0 kept them all.
//
// A page is: when we learnt of it (48 bits of Unix milliseconds), its second in the block (8), its subjects (64), and
// its frame, padded to whole bytes.

/** The claim of a broadcast almanac. Its body is the frame in hex. */
export interface Page extends NewClaim {
  /** In Unix milliseconds. */
  readonly knownFrom: number;
}

const [KNOWN_FROM, SECOND, SUBJECTS, FRAME] = [0, 6, 7, 15];

function pageBytes(key: number): number {
  return FRAME + Math.ceil(FRAME_BITS[blockAddress(key).signal] / 8);
}

/** Undefined if there are none. */
export function bytesOfPages(key: number, pages: readonly Page[]): Buffer | undefined {
  if (pages.length === 0) return undefined;
  const [size, { start }] = [pageBytes(key), blockAddress(key)];
  const bytes = Buffer.allocUnsafe(pages.length * size);
  pages.forEach(({ knownFrom, time, subjects, body }, index) => {
    const at = index * size;
    bytes.writeUIntBE(knownFrom, at + KNOWN_FROM, SECOND);
    bytes[at + SECOND] = time - start;
    bytes.writeBigUInt64BE(subjects, at + SUBJECTS);
    bytes.write(body.length % 2 === 0 ? body : `${body}0`, at + FRAME, 'hex');
  });
  return bytes;
}

export function pagesOfBytes(key: number, bytes: Buffer | undefined): Page[] {
  const [size, { prn, signal, start }] = [pageBytes(key), blockAddress(key)];
  const pages: Page[] = [];
  for (let at = 0; bytes && at < bytes.length; at += size) {
    pages.push({
      kind: 'almanac',
      transmitter: prn,
      source: signal,
      time: start + bytes[at + SECOND],
      subjects: bytes.readBigUInt64BE(at + SUBJECTS),
      body: bytes.toString('hex', at + FRAME, at + size).slice(0, Math.ceil(FRAME_BITS[signal] / 4)),
      knownFrom: bytes.readUIntBE(at + KNOWN_FROM, SECOND),
    });
  }
  return pages;
}

export type AlmanacRow = StoredRow & { readonly pages: Buffer };

export const ALMANAC_BLOCKS: BlockTable<Buffer | undefined, AlmanacRow> = {
  name: 'almanac_block',
  column: 'pages',
  summary: { subjects: 'bigint', known_from: 'timestamptz' },
  decode: (_key, bytes) => bytes,
  encode: (_key, bytes) => bytes,
  summarise(keys, bytesAt) {
    let [subjects, knownFrom] = [0n, Infinity];
    for (const key of keys) {
      const bytes = bytesAt(key);
      for (let at = 0, size = pageBytes(key); bytes && at < bytes.length; at += size) {
        subjects |= bytes.readBigUInt64BE(at + SUBJECTS);
        knownFrom = Math.min(knownFrom, bytes.readUIntBE(at + KNOWN_FROM, SECOND));
      }
    }
    return { subjects: String(subjects), known_from: new Date(knownFrom) };
  },
  bytesOf: ({ pages }) => pages,
};
