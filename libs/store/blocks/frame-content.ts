import {
  type Bits,
  crc24qOfWords,
  crc24qStep,
  type GpsTime,
  isSoundLnav,
  lnavOnAir,
  type Signal,
  WEEK_SECONDS,
  WORD_BITS,
} from '#gps';

// A satellite repeats a message for hours, and only the time count and the parity or CRC differ. A frame's content is
// the frame without those, so repeats have equal content. It is part of the stored form, and must not change.

/** How the frames of one signal are reduced. Content is lent in an array of the caller's, since a block has many frames. */
export interface Reduction {
  /** The bits that a word of content has. */
  readonly wordBits: number;
  /** Fills `content`. Returns false if the bits would not come back from it, as when they fail their check. */
  reduce(bits: Bits, time: GpsTime, content: number[]): boolean;
  /** It may spoil `content`. */
  restore(content: number[], time: GpsTime): Bits;
}

/** The data bits of each word. The time count is bits 31 to 47, and words 2 and 10 end in two bits that parity decides. */
const LNAV: Reduction = {
  wordBits: 24,
  reduce(bits, time, content) {
    for (let word = 0, previous = 0; word < bits.length; previous = bits[word++] & 1)
      content[word] = ((bits[word] >>> 6) ^ -previous) & 0xffffff;
    content[1] = (content[1] ^ (countAt(time) << 7)) & ~3;
    content[9] &= ~3;
    return isSoundLnav(bits);
  },
  restore(content, time) {
    for (let word = 0; word < content.length; word++) content[word] <<= 6;
    content[1] ^= countAt(time) << 13;
    return lnavOnAir(content);
  },
};

/** The time count is bits 21 to 37, and the CRC is the last 24. */
const CNAV: Reduction = {
  wordBits: WORD_BITS,
  reduce(bits, time, content) {
    WHOLE.reduce(bits, time, content);
    toggleCnavCount(content, time);
    content[9] >>>= 24;
    return crc24qOfWords(bits) === 0;
  },
  restore(content, time) {
    toggleCnavCount(content, time);
    content[9] = (content[9] << 24) | crc24qStep(crc24qOfWords(content.slice(0, 9)), content[9], 6);
    return content.slice();
  },
};

function toggleCnavCount(bits: number[], time: GpsTime): void {
  const count = countAt(time);
  bits[0] ^= count >> 7;
  bits[1] ^= (count & 0x7f) << 23;
}

/** Outside its first word, an L1C frame has nothing that changes with every frame. */
const WHOLE: Reduction = {
  wordBits: WORD_BITS,
  reduce(bits, _time, content) {
    for (let word = 0; word < bits.length; word++) content[word] = bits[word];
    return true;
  },
  restore: (content) => content.slice(),
};

export const REDUCTIONS: Readonly<Record<Signal, Reduction>> = { L1CA: LNAV, L2C: CNAV, L5: CNAV, L1C: WHOLE };

function countAt(time: GpsTime): number {
  return Math.floor((time % WEEK_SECONDS) / 6);
}
