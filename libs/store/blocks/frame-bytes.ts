import { FRAME_BITS, FRAME_SECONDS, type GpsTime, WORD_BITS } from '#gps';
import { type BlockAddress, type Copy, NO_STATIONS, type StationSet } from '#health';
import { copiesOfFirstForm } from './first-frame-bytes.js';
import { contentOfFrame, contentWordBits, frameOfContent } from './frame-content.js';

// The stored form of a block's frames: MARKER, and for each copy
//   a byte of the flags below;
//   unless IS_NEXT, its second in the block;
//   its content (frame-content.ts), or if IS_WHOLE its bits, in as few bytes to a word as hold one;
//   unless SAME_STATIONS, the 16-bit length of its set of stations, and the set.
// All is big-endian. A repeated message gives the same bytes, which compression then removes.

/** The form of version 0.1.0 begins with a second in the block, which is less. */
const MARKER = 0xff;
/** The lowest two bits of the flags are an index into this. */
const LABELS = [undefined, 'prn', 'time'] as const;
const IS_VALID = 4;
/** It is one slot after the copy before, or is the first and at the start of the block. */
const IS_NEXT = 8;
const IS_WHOLE = 16;
const SAME_STATIONS = 32;

export function isFirstForm(bytes: Buffer): boolean {
  return bytes[0] !== MARKER;
}

export function bytesOfCopies(start: GpsTime, copies: readonly Copy[]): Buffer {
  const sets = copies.map(({ stations }, index) => {
    return stations === (copies[index - 1]?.stations ?? NO_STATIONS) ? undefined : evenHex(stations);
  });
  const most = copies.reduce((sum, { bits }, index) => sum + 4 + 4 * bits.length + (sets[index]?.length ?? 0) / 2, 1);
  const bytes = Buffer.allocUnsafe(most);
  bytes[0] = MARKER;
  let [at, next] = [1, start];
  for (let index = 0; index < copies.length; index++) {
    const { signal, bits, valid, time, mislabelled } = copies[index];
    const [content, set] = [contentOfFrame(signal, bits, time), sets[index]];
    bytes[at++] =
      LABELS.indexOf(mislabelled) |
      (valid ? IS_VALID : 0) |
      (time === next ? IS_NEXT : 0) |
      (content ? 0 : IS_WHOLE) |
      (set === undefined ? SAME_STATIONS : 0);
    if (time !== next) bytes[at++] = time - start;
    const isWide = !content || contentWordBits(signal) > 24;
    for (const word of content ?? bits) {
      if (isWide) bytes[at++] = word >> 24;
      bytes[at++] = word >> 16;
      bytes[at++] = word >> 8;
      bytes[at++] = word;
    }
    if (set !== undefined) {
      at = bytes.writeUInt16BE(set.length / 2, at);
      at += bytes.write(set, at, 'hex');
    }
    next = time + FRAME_SECONDS[signal];
  }
  return bytes.subarray(0, at);
}

function evenHex(stations: StationSet): string {
  const hex = stations.toString(16);
  return hex.length % 2 === 0 ? hex : `0${hex}`;
}

export function copiesOfBytes(address: BlockAddress, bytes: Buffer): Copy[] {
  if (isFirstForm(bytes)) return copiesOfFirstForm(address, bytes);
  const { signal, start } = address;
  const count = Math.ceil(FRAME_BITS[signal] / WORD_BITS);
  const copies: Copy[] = [];
  let [at, time, stations] = [1, start, NO_STATIONS];
  for (; at < bytes.length; time += FRAME_SECONDS[signal]) {
    const flags = bytes[at++];
    if (!(flags & IS_NEXT)) time = start + bytes[at++];
    const isWide = (flags & IS_WHOLE) !== 0 || contentWordBits(signal) > 24;
    const words: number[] = [];
    while (words.length < count)
      words.push((isWide ? bytes[at++] << 24 : 0) | (bytes[at++] << 16) | (bytes[at++] << 8) | bytes[at++]);
    if (!(flags & SAME_STATIONS)) {
      const first = at + 2;
      at = first + ((bytes[at] << 8) | bytes[at + 1]);
      stations = BigInt(`0x0${bytes.toString('hex', first, at)}`);
    }
    if (at > bytes.length) throw new RangeError('The stored frames of a block end too early.');
    const bits = flags & IS_WHOLE ? words : frameOfContent(signal, words, time);
    copies.push({ signal, bits, valid: (flags & IS_VALID) !== 0, time, mislabelled: LABELS[flags & 3], stations });
  }
  return copies;
}
