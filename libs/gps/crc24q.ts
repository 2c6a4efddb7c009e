import { type Bits, readBits } from './bits.js';

const POLYNOMIAL = 0x1864cfb;
/** Three steps make one 30-bit word. */
const STEP = 10;

const TABLE = Int32Array.from({ length: 1 << STEP }, (_, index) => {
  let crc = index << (24 - STEP);
  for (let bit = 0; bit < STEP; bit++) crc = crc & 0x800000 ? (crc << 1) ^ POLYNOMIAL : crc << 1;
  return crc;
});

/** Feeds up to ten more bits into a CRC-24Q (IS-GPS-705 20.3.5.1), which starts at 0. */
export function crc24qStep(crc: number, value: number, length: number): number {
  return ((crc << length) & 0xffffff) ^ TABLE[(crc >>> (24 - length)) ^ value];
}

/** Over a range that ends with its own CRC, the result is 0. */
export function crc24q(bits: Bits, first: number, length: number): number {
  let crc = 0;
  for (let done = 0; done < length; done += STEP) {
    const taken = Math.min(STEP, length - done);
    crc = crc24qStep(crc, readBits(bits, first + done, taken), taken);
  }
  return crc;
}

/** What the middle and the first ten bits of a word add to the CRC, once the rest of the word has followed them. */
const MIDDLE = TABLE.map((crc) => crc24qStep(crc, 0, STEP));
const FIRST = MIDDLE.map((crc) => crc24qStep(crc, 0, STEP));

/** `crc24q` over every bit of every word. The three look-ups of a word do not wait for each other. */
export function crc24qOfWords(bits: Bits): number {
  let crc = 0;
  for (let index = 0; index < bits.length; index++) {
    const sum = (crc << 6) ^ bits[index];
    crc = FIRST[sum >> 20] ^ MIDDLE[(sum >> 10) & 0x3ff] ^ TABLE[sum & 0x3ff];
  }
  return crc;
}
