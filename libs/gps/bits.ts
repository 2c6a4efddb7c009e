/**
 * A bit string, most significant bit first, 30 bits to an element and zero-padded. Thirty bits is LNAV's word, a tenth of
 * a CNAV message, and small enough for the engine to keep as an integer. Positions count from 1, as in the specifications.
 */
export type Bits = readonly number[];

export const WORD_BITS = 30;
export const WORD_MASK = 0x3fffffff;

export function zeroBits(length: number): number[] {
  // A literal has no holes, so the engine sees one kind of array in every frame of 300 bits, wherever it was made.
  return length === 300 ? [0, 0, 0, 0, 0, 0, 0, 0, 0, 0] : new Array<number>(Math.ceil(length / WORD_BITS)).fill(0);
}

/** A copy of `count` words. */
export function bitsFromWords(words: Int32Array, at: number, count: number): number[] {
  if (count !== 10) return Array.from(words.subarray(at, at + count));
  // A literal is allocated in one step, and has no holes for later reads to test for.
  return [words[at], words[at + 1], words[at + 2], words[at + 3], words[at + 4], words[at + 5], words[at + 6], words[at + 7], words[at + 8], words[at + 9]]; // prettier-ignore
}

/** The unsigned value of up to 53 bits. */
export function readBits(bits: Bits, first: number, length: number): number {
  let word = ((first - 1) / WORD_BITS) | 0;
  let available = WORD_BITS - (first - 1 - word * WORD_BITS);
  if (length <= available) return (bits[word] >>> (available - length)) & ((1 << length) - 1);
  let value = 0;
  for (let left = length; left > 0; word++, available = WORD_BITS) {
    const taken = Math.min(left, available);
    value = value * (1 << taken) + ((bits[word] >>> (available - taken)) & ((1 << taken) - 1));
    left -= taken;
  }
  return value;
}

export function writeBits(bits: number[], first: number, length: number, value: number): void {
  let rest = value;
  for (let end = first - 1 + length; end >= first;) {
    const word = ((end - 1) / WORD_BITS) | 0;
    const shift = (word + 1) * WORD_BITS - end;
    const taken = Math.min(end - first + 1, WORD_BITS - shift);
    const size = 1 << taken;
    bits[word] = (bits[word] & ~((size - 1) << shift)) | ((rest % size) << shift);
    rest = Math.floor(rest / size);
    end -= taken;
  }
}

export function sliceBits(bits: Bits, first: number, length: number): number[] {
  const slice = zeroBits(length);
  copyBits(bits, first, length, slice, 1);
  return slice;
}

export function copyBits(source: Bits, first: number, length: number, target: number[], targetFirst: number): void {
  for (let done = 0; done < length; done += WORD_BITS) {
    const taken = Math.min(WORD_BITS, length - done);
    writeBits(target, targetFirst + done, taken, readBits(source, first + done, taken));
  }
}

export function invertBits(bits: Bits, length: number): number[] {
  const inverted = bits.map((word) => word ^ WORD_MASK);
  const padding = inverted.length * WORD_BITS - length;
  inverted[inverted.length - 1] &= -1 << padding;
  return inverted;
}

/** The value that every bit of the range has, if they are all alike. */
export function constantValue(bits: Bits, first: number, length: number): 0 | 1 | undefined {
  const value = readBits(bits, first, 1) === 1 ? 1 : 0;
  return repeats(bits, first, length, value * WORD_MASK) ? value : undefined;
}

/** Whether the range reads 1010… */
export function alternates(bits: Bits, first: number, length: number): boolean {
  return repeats(bits, first, length, 0x2aaaaaaa);
}

function repeats(bits: Bits, first: number, length: number, pattern: number): boolean {
  for (let done = 0; done < length; done += WORD_BITS) {
    const taken = Math.min(WORD_BITS, length - done);
    if (readBits(bits, first + done, taken) !== pattern >>> (WORD_BITS - taken)) return false;
  }
  return true;
}

/** Orders bit strings of one length as numbers. */
export function compareBits(a: Bits, b: Bits): number {
  for (let word = 0; word < a.length; word++) if (a[word] !== b[word]) return a[word] - b[word];
  return 0;
}

const HEX_CODES = [...'0123456789abcdef'].map((digit) => digit.charCodeAt(0));

export function bitsToHex(bits: Bits, length: number): string {
  const codes = new Array<number>(Math.ceil(length / 4));
  for (let index = 0, word = 0, left = WORD_BITS; index < codes.length; index++) {
    left -= 4;
    // Every other word ends in the middle of a digit.
    const digit = left >= 0 ? bits[word] >> left : (bits[word] << 2) | ((bits[word + 1] ?? 0) >> (WORD_BITS - 2));
    codes[index] = HEX_CODES[digit & 15];
    if (left > 0) continue;
    word++;
    left += WORD_BITS;
  }
  return String.fromCharCode(...codes);
}

/** By character code; -1 for what is no hex digit. */
const HEX_DIGITS = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** Reads the first `length` bits; undefined if the text is too short or not hex. */
export function bitsFromHex(hex: string, length: number): number[] | undefined {
  if (hex.length * 4 < length) return undefined;
  const bits = zeroBits(length);
  let [word, value, free] = [0, 0, WORD_BITS];
  for (let index = 0; index < hex.length; index++) {
    const code = hex.charCodeAt(index);
    const digit = code < HEX_DIGITS.length ? HEX_DIGITS[code] : -1;
    if (digit < 0) return undefined;
    free -= 4;
    value |= free >= 0 ? digit << free : digit >> -free;
    if (free > 0) continue;
    if (word < bits.length) bits[word++] = value;
    // Every other word ends in the middle of a digit.
    free += WORD_BITS;
    value = (digit << free) & WORD_MASK;
  }
  if (word < bits.length) bits[word] = value;
  bits[bits.length - 1] &= -1 << (bits.length * WORD_BITS - length);
  return bits;
}
