import {
  type Bits,
  compareBits,
  crc24qOfWords,
  crc24qStep,
  type GpsTime,
  lnavData,
  lnavOnAir,
  type Signal,
  WEEK_SECONDS,
  WORD_BITS,
} from '#gps';

// A satellite repeats a message for hours, and only the time count and the parity or CRC differ. A frame's content is
// the frame without those, so repeats have equal content. It is part of the stored form, and must not change.

interface Reduction {
  /** The bits that a word of content has. */
  readonly wordBits: number;
  reduce(bits: Bits, count: number): number[];
  restore(content: Bits, count: number): number[];
}

/** The data bits of each word. The time count is bits 31 to 47, and words 2 and 10 end in two bits that parity decides. */
const LNAV: Reduction = {
  wordBits: 24,
  reduce(bits, count) {
    const content = lnavData(bits);
    for (let word = 0; word < content.length; word++) content[word] >>>= 6;
    content[1] = (content[1] ^ (count << 7)) & ~3;
    content[9] &= ~3;
    return content;
  },
  restore(content, count) {
    const data = content.map((word) => word << 6);
    data[1] ^= count << 13;
    return lnavOnAir(data);
  },
};

/** The time count is bits 21 to 37, and the CRC is the last 24. */
const CNAV: Reduction = {
  wordBits: WORD_BITS,
  reduce(bits, count) {
    const content = toggleCnavCount(bits, count);
    content[9] >>>= 24;
    return content;
  },
  restore(content, count) {
    const bits = toggleCnavCount(content, count);
    bits[9] = (content[9] << 24) | crc24qStep(crc24qOfWords(bits.slice(0, 9)), content[9], 6);
    return bits;
  },
};

function toggleCnavCount(bits: Bits, count: number): number[] {
  const toggled = bits.slice();
  toggled[0] ^= count >> 7;
  toggled[1] ^= (count & 0x7f) << 23;
  return toggled;
}

/** Outside its first word, an L1C frame has nothing that changes with every frame. */
const WHOLE: Reduction = { wordBits: WORD_BITS, reduce: (bits) => bits.slice(), restore: (content) => content.slice() };

const REDUCTIONS: Readonly<Record<Signal, Reduction>> = { L1CA: LNAV, L2C: CNAV, L5: CNAV, L1C: WHOLE };

function countAt(time: GpsTime): number {
  return Math.floor((time % WEEK_SECONDS) / 6);
}

export function contentWordBits(signal: Signal): number {
  return REDUCTIONS[signal].wordBits;
}

/** Undefined if the bits would not come back from it, as when they fail their check. */
export function contentOfFrame(signal: Signal, bits: Bits, time: GpsTime): Bits | undefined {
  const content = REDUCTIONS[signal].reduce(bits, countAt(time));
  return compareBits(frameOfContent(signal, content, time), bits) === 0 ? content : undefined;
}

export function frameOfContent(signal: Signal, content: Bits, time: GpsTime): Bits {
  return REDUCTIONS[signal].restore(content, countAt(time));
}
