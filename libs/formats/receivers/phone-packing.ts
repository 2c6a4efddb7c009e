import { failedWords, type Frame, hasPreamble, lnavData } from '#gps';
import { bigEndianWords, FRAME_WORDS, littleEndianWords, lnavFrame, onAirLnavFrame } from './words.js';

/** The packing that Android documents, and that of some Samsung phones. Nothing in a log says which it holds. */
const PACKINGS: readonly ((bytes: Uint8Array) => Frame)[] = [
  (bytes) => lnavFrame(bigEndianWords(bytes, 0)),
  (bytes) => onAirLnavFrame(littleEndianWords(bytes, 0)),
];

/** Random bits pass a word's parity once in 64 times, and so does a repeated word in all its places at once. */
const PREAMBLE_WEIGHT = FRAME_WORDS;

/** Finds how a phone packs LNAV from the subframes that pass, so that those that fail are unpacked the same way. */
export class PhonePacking {
  private known: number | undefined;

  frame(bytes: Uint8Array): Frame {
    const frames = PACKINGS.map((unpack) => unpack(bytes));
    const proven = frames.findIndex(({ valid, bits }) => valid && hasPreamble(bits));
    if (proven >= 0) this.known = proven;
    if (this.known !== undefined) return frames[this.known];
    return frames.reduce((best, frame) => (likeness(frame) > likeness(best) ? frame : best));
  }
}

/** How much a damaged subframe still looks like one. */
function likeness({ bits }: Frame): number {
  const failed = failedWords(lnavData(bits));
  const passed = bits.filter((_, index) => (failed & (1 << index)) === 0).length;
  return passed + (hasPreamble(bits) ? PREAMBLE_WEIGHT : 0);
}
