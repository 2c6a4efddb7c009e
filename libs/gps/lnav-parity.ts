import type { Bits } from './bits.js';

/**
 * An LNAV subframe with the parity coding undone. Each word has its 24 data bits upright, in their usual positions, and
 * in place of parity the six-bit syndrome: 0 when the word passes. `lnavData` and `lnavOnAir` are exact inverses.
 */
export type LnavData = Bits;

/** IS-GPS-200 table 20-XIV: the data bits summed into D25 to D30. */
const TAPS = [
  [1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23],
  [2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24],
  [1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22],
  [2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23],
  [1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24],
  [3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24],
];
/** What D29* and D30* add, indexed by the previous word's last two bits. */
const FROM_PREVIOUS = [0, 0b010110, 0b101001, 0b111111];
const DATA_MASK = 0x3fffffc0;
const SYNDROME_MASK = 0x3f;

/** The parity of each value of each of the three data bytes: the sum of what each of its bits adds. */
const BYTE_PARITY = new Uint8Array(3 * 256);
for (let bit = 0; bit < 24; bit++) {
  const added = TAPS.reduce((parity, taps) => (parity << 1) | Number(taps.includes(24 - bit)), 0);
  const [first, value] = [256 * (bit >> 3), 1 << (bit & 7)];
  for (let lower = 0; lower < value; lower++) BYTE_PARITY[first + value + lower] = BYTE_PARITY[first + lower] ^ added;
}

/** D25 to D30 for 24 upright data bits, after a word that ended in `previous` (D29* then D30*). */
export function lnavParity(data: number, previous: number): number {
  return (
    BYTE_PARITY[data & 0xff] ^
    BYTE_PARITY[256 + ((data >> 8) & 0xff)] ^
    BYTE_PARITY[512 + (data >> 16)] ^
    FROM_PREVIOUS[previous]
  );
}

/** A word's data bits are inverted after a D30 of 1. That is every other word, which the processor could not guess. */
function turned(word: number, previous: number): number {
  return word ^ (-(previous & 1) & DATA_MASK);
}

/** Every subframe ends in 00, so an upright word 1 follows 00. */
export function lnavData(onAir: Bits): number[] {
  const data = onAir.slice();
  for (let index = 0, previous = 0; index < data.length; previous = onAir[index++] & 3) {
    const word = turned(onAir[index], previous);
    data[index] = word ^ lnavParity(word >>> 6, previous);
  }
  return data;
}

/** Whether it is upright, passes, and is as `lnavOnAir` would give it. That is nearly every subframe. */
export function isSoundLnav(onAir: Bits): boolean {
  let faults = (onAir[1] | onAir[9]) & 3;
  for (let index = 0, previous = 0; index < onAir.length; previous = onAir[index++] & 3) {
    const word = turned(onAir[index], previous);
    faults |= (word & SYNDROME_MASK) ^ lnavParity(word >>> 6, previous);
  }
  return faults === 0;
}

/** `lnavData` for a subframe that is known to pass, without the work of checking it again. */
export function validLnavData(onAir: Bits): number[] {
  const data = onAir.slice();
  for (let index = 0, previous = 0; index < data.length; previous = onAir[index++] & 1) {
    data[index] = (onAir[index] ^ -previous) & DATA_MASK;
  }
  return data;
}

/** In a subframe that passes, bits 23 and 24 of words 2 and 10 are solved afresh, so equal content gives equal bits. */
export function lnavOnAir(data: LnavData): number[] {
  const solve = failedWords(data) === 0;
  const onAir = data.slice();
  for (let index = 0, previous = 0; index < onAir.length; previous = onAir[index++] & 3) {
    const word = solve && (index === 1 || index === 9) ? endingInZeros(data[index], previous) : data[index];
    onAir[index] = turned(word, previous) ^ lnavParity(word >>> 6, previous);
  }
  return onAir;
}

/** IS-GPS-200 figure 20-1 and table 20-XIV: bit 24 enters D29 and D30, and bit 23 only D30. */
function endingInZeros(word: number, previous: number): number {
  let data = (word >>> 6) & ~3;
  if (lnavParity(data, previous) & 2) data |= 1;
  if (lnavParity(data, previous) & 1) data |= 2;
  return data << 6;
}

/** A mask of the words that fail parity, with word 1 in bit 0. */
export function failedWords(data: LnavData): number {
  let failed = 0;
  for (let index = 0; index < data.length; index++) if (data[index] & SYNDROME_MASK) failed |= 1 << index;
  return failed;
}
