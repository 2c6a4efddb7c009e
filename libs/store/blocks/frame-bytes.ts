import { FRAME_BITS, FRAME_SECONDS, type GpsTime, WORD_BITS, zeroBits } from '#gps';
import { type BlockAddress, type Copy, FRAME_LABELS, NO_STATIONS, type StationSet } from '#health';
import { copiesOfFirstForm } from './first-frame-bytes.js';
import { REDUCTIONS } from './frame-content.js';

// The stored form of a block's frames: MARKER, and for each copy
//   a byte of the flags below;
//   unless IS_NEXT, its second in the block;
//   its content (frame-content.ts), or if IS_WHOLE its bits, in as few bytes to a word as hold one;
//   unless SAME_STATIONS, the 16-bit length of its set of stations, and the set.
// All is big-endian. A repeated message gives the same bytes, which compression then removes.

/** The form of version 0.1.0 begins with a second in the block, which is less. */
const MARKER = 0xff;
// The lowest two bits of the flags are an index into FRAME_LABELS.
const IS_VALID = 4;
/** It is one slot after the copy before, or is the first and at the start of the block. */
const IS_NEXT = 8;
const IS_WHOLE = 16;
const SAME_STATIONS = 32;

export function isFirstForm(bytes: Buffer): boolean {
  return bytes[0] !== MARKER;
}

/** The copies are of one signal. */
export function bytesOfCopies(start: GpsTime, copies: readonly Copy[]): Buffer {
  const signal = copies.at(0)?.signal ?? 'L1CA';
  const [reduction, slotSeconds, content] = [REDUCTIONS[signal], FRAME_SECONDS[signal], zeroBits(FRAME_BITS[signal])];
  let [most, before] = [1 + copies.length * (4 + 4 * content.length), NO_STATIONS];
  const sets = copies.map(({ stations }) => {
    if (stations === before) return undefined;
    const set = evenHex((before = stations));
    most += set.length / 2;
    return set;
  });
  const bytes = Buffer.allocUnsafe(most);
  bytes[0] = MARKER;
  let [at, next] = [1, start];
  for (let index = 0; index < copies.length; index++) {
    const { bits, valid, time, mislabelled } = copies[index];
    const set = sets[index];
    const isReduced = reduction.reduce(bits, time, content);
    bytes[at++] =
      (mislabelled === undefined ? 0 : FRAME_LABELS.indexOf(mislabelled)) |
      (valid ? IS_VALID : 0) |
      (time === next ? IS_NEXT : 0) |
      (isReduced ? 0 : IS_WHOLE) |
      (set === undefined ? SAME_STATIONS : 0);
    if (time !== next) bytes[at++] = time - start;
    at = isReduced ? writeWords(bytes, at, content, reduction.wordBits) : writeWords(bytes, at, bits, WORD_BITS);
    if (set !== undefined) {
      at = bytes.writeUInt16BE(set.length / 2, at);
      at += bytes.write(set, at, 'hex');
    }
    next = time + slotSeconds;
  }
  return bytes.subarray(0, at);
}

/** Returns where they end. */
function writeWords(bytes: Buffer, start: number, words: readonly number[], wordBits: number): number {
  let at = start;
  for (const word of words) {
    if (wordBits > 24) bytes[at++] = word >> 24;
    bytes[at++] = word >> 16;
    bytes[at++] = word >> 8;
    bytes[at++] = word;
  }
  return at;
}

function evenHex(stations: StationSet): string {
  const hex = stations.toString(16);
  return hex.length % 2 === 0 ? hex : `0${hex}`;
}

export function copiesOfBytes(address: BlockAddress, bytes: Buffer): Copy[] {
  if (isFirstForm(bytes)) return copiesOfFirstForm(address, bytes);
  const { signal, start } = address;
  const [reduction, slotSeconds, words] = [REDUCTIONS[signal], FRAME_SECONDS[signal], zeroBits(FRAME_BITS[signal])];
  const copies: Copy[] = [];
  let [at, time, stations] = [1, start, NO_STATIONS];
  for (; at < bytes.length; time += slotSeconds) {
    const flags = bytes[at++];
    if (!(flags & IS_NEXT)) time = start + bytes[at++];
    const isWide = (flags & IS_WHOLE) !== 0 || reduction.wordBits > 24;
    for (let word = 0; word < words.length; word++)
      words[word] = (isWide ? bytes[at++] << 24 : 0) | (bytes[at++] << 16) | (bytes[at++] << 8) | bytes[at++];
    if (!(flags & SAME_STATIONS)) {
      const first = at + 2;
      at = first + ((bytes[at] << 8) | bytes[at + 1]);
      stations = BigInt(`0x0${bytes.toString('hex', first, at)}`);
    }
    if (at > bytes.length) throw new RangeError('The stored frames of a block end too early.');
    const bits = flags & IS_WHOLE ? words.slice() : reduction.restore(words, time);
    copies.push({
      signal,
      bits,
      valid: (flags & IS_VALID) !== 0,
      time,
      mislabelled: FRAME_LABELS[flags & 3],
      stations,
    });
  }
  return copies;
}
