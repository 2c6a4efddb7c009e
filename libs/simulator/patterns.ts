import { readBits, WORD_BITS, WORD_MASK, writeBits } from '#gps';

export const ALTERNATING = 0x2aaaaaaa;
export const WRONG_PREAMBLE = 0x8a;

export function constantPattern(bit: number): number {
  return bit ? WORD_MASK : 0;
}

/** Repeats a 30-bit pattern over a range. */
export function fillBits(bits: number[], first: number, length: number, pattern: number): void {
  for (let done = 0; done < length; done += WORD_BITS) {
    const taken = Math.min(WORD_BITS, length - done);
    writeBits(bits, first + done, taken, pattern >>> (WORD_BITS - taken));
  }
}

export function flipBit(bits: number[], position: number): void {
  writeBits(bits, position, 1, readBits(bits, position, 1) ^ 1);
}
