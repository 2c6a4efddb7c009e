import {
  bitsFromWords,
  checkFrame,
  failedWords,
  type Frame,
  frameFromLnavData,
  isEmptyBuffer,
  lnavParity,
  WORD_MASK,
} from '#gps';
import { viewOf } from '../framing/little-endian.js';

// How receivers pack a frame into 32-bit words.

export const FRAME_WORDS = 10;

export const OTHER_CONSTELLATIONS = 'frames of other constellations';
export const OTHER_SIGNALS = 'frames of other GPS signals';
export const NEVER_RECEIVED = 'frames that the receiver never received';
export const IMPOSSIBLE_FIELDS = 'messages with an impossible length, count or PRN';

const DATA_BITS = 0x3fffffc0;
const PARITY_BITS = 0x3f;

const words = new Int32Array(FRAME_WORDS);
const onAir = new Int32Array(FRAME_WORDS);
const data = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/** Ten words, valid until the next call. All their bytes must be there. */
export function littleEndianWords(bytes: Uint8Array, start: number): Int32Array {
  const view = viewOf(bytes);
  for (let index = 0; index < FRAME_WORDS; index++) words[index] = view.getInt32(start + 4 * index, true);
  return words;
}

/** Ten words, valid until the next call. Missing bytes read as 0. */
export function bigEndianWords(bytes: ArrayLike<number>, start: number): Int32Array {
  for (let index = 0; index < FRAME_WORDS; index++) words[index] = bigEndianWord(bytes, start + 4 * index);
  return words;
}

/** The bytes may be signed. */
export function bigEndianWord(bytes: ArrayLike<number>, at: number): number {
  return (bytes[at] << 24) | ((bytes[at + 1] & 0xff) << 16) | ((bytes[at + 2] & 0xff) << 8) | (bytes[at + 3] & 0xff);
}

/** The first 300 bits of the words, most significant first. */
export function cnavFrame(signal: 'L2C' | 'L5', stored: Int32Array): Frame {
  onAir[0] = stored[0] >>> 2;
  for (let index = 1; index < FRAME_WORDS; index++) {
    onAir[index] = ((stored[index - 1] << (30 - 2 * index)) | (stored[index] >>> (2 + 2 * index))) & WORD_MASK;
  }
  return checkFrame(signal, bitsFromWords(onAir, 0, FRAME_WORDS));
}

/**
 * Bits 29 to 6 of each word are the data, already upright, and the parity bits are XORed with the previous D30. That
 * leaves one bit of the previous word in the check: its last two stored bits XORed.
 */
export function lnavFrame(stored: Int32Array): Frame {
  return soundLnavFrame(stored) ?? chainedLnavFrame(stored);
}

/** Nearly every subframe needs only the inverted words turned back, and its parity checked once. */
function soundLnavFrame(stored: Int32Array): Frame | undefined {
  let faults = 0;
  for (let index = 0, previous = 0; index < FRAME_WORDS; index++) {
    const word = (onAir[index] = (stored[index] ^ -(previous & 1)) & WORD_MASK);
    faults |= (word & PARITY_BITS) ^ lnavParity((stored[index] & WORD_MASK) >>> 6, previous);
    previous = word & 3;
  }
  // Words 2 and 10 end in 00 on the air.
  if (faults !== 0 || ((onAir[1] | onAir[9]) & 3) !== 0) return undefined;
  const bits = bitsFromWords(onAir, 0, FRAME_WORDS);
  return { signal: 'L1CA', bits, valid: !isEmptyBuffer('L1CA', bits) };
}

function chainedLnavFrame(stored: Int32Array): Frame {
  for (let index = 0, previous = 0; index < FRAME_WORDS; previous = stored[index++]) {
    data[index] = withSyndrome(stored[index], (previous ^ (previous >> 1)) & 1);
  }
  return frameFromLnavData(data);
}

/** u-blox puts that one bit in bit 31, and sometimes reports wrong parity-solving bits that break the chained check. */
export function ubloxLnavFrame(stored: Int32Array): Frame {
  return soundLnavFrame(stored) ?? flaggedLnavFrame(stored);
}

function flaggedLnavFrame(stored: Int32Array): Frame {
  let flagged = 0;
  for (let index = 0; index < FRAME_WORDS; index++) {
    data[index] = withSyndrome(stored[index], stored[index] >>> 31);
    flagged |= stored[index];
  }
  // Converters that write UBX leave bit 31 clear throughout.
  return flagged >= 0 && failedWords(data) !== 0 ? chainedLnavFrame(stored) : frameFromLnavData(data);
}

/** Each word as it was on the air, so inverted after a D30 of 1, with the previous D29 and D30 in its top two bits. */
export function onAirLnavFrame(stored: Int32Array): Frame {
  for (let index = 0; index < FRAME_WORDS; index++) {
    const previous = stored[index] >>> 30;
    const word = (stored[index] ^ (previous & 1 ? DATA_BITS : 0)) & WORD_MASK;
    data[index] = word ^ lnavParity(word >>> 6, previous);
  }
  return frameFromLnavData(data);
}

/** For receivers that check parity themselves and pass on only each word's 24 data bits. */
export function lnavFrameWithoutParity(dataOfWord: (index: number) => number): Frame {
  for (let index = 0; index < FRAME_WORDS; index++) data[index] = (dataOfWord(index) & 0xffffff) << 6;
  return frameFromLnavData(data);
}

function withSyndrome(stored: number, previousBit: number): number {
  const word = stored & WORD_MASK;
  return word ^ lnavParity(word >>> 6, previousBit << 1);
}
