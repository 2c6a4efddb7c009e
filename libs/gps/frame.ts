import { type Bits, invertBits, WORD_BITS } from './bits.js';
import { subframe2Passes } from './cnav2.js';
import { crc24qOfWords } from './crc24q.js';
import { failedWords, lnavData, type LnavData, lnavOnAir } from './lnav-parity.js';
import { FRAME_BITS, PREAMBLE, type Signal } from './signals.js';

/** A checked frame. Two receptions of one transmission have equal bits. */
export interface Frame {
  readonly signal: Signal;
  /** As transmitted, upright, without padding. */
  readonly bits: Bits;
  /** Passes its CRC, or parity on all ten words. On L1C this speaks of subframe 2; subframe 3 has a CRC of its own. */
  readonly valid: boolean;
}

/** Checks bits received in either polarity. */
export function checkFrame(signal: Signal, bits: Bits): Frame {
  if (signal === 'L1CA') return checkLnav(bits);
  const passes = signal === 'L1C' ? subframe2Passes : cnavPasses;
  if (passes(bits)) return { signal, bits, valid: true };
  const inverted = invertBits(bits, FRAME_BITS[signal]);
  if (passes(inverted)) return { signal, bits: inverted, valid: true };
  return { signal, bits: signal !== 'L1C' && hasPreamble(inverted) ? inverted : bits, valid: false };
}

/** For receivers, which undo the parity coding themselves. */
export function frameFromLnavData(data: LnavData): Frame {
  return { signal: 'L1CA', bits: lnavOnAir(data), valid: failedWords(data) === 0 };
}

function checkLnav(bits: Bits): Frame {
  const data = lnavData(bits);
  // Only word 1 tells the polarity: each later word passes either way up.
  if ((failedWords(data) & 1) === 0) return frameFromLnavData(data);
  const inverted = lnavData(invertBits(bits, FRAME_BITS.L1CA));
  return frameFromLnavData((failedWords(inverted) & 1) === 0 || hasPreamble(inverted) ? inverted : data);
}

function cnavPasses(bits: Bits): boolean {
  return crc24qOfWords(bits) === 0;
}

export function hasPreamble(bits: Bits): boolean {
  return bits[0] >> (WORD_BITS - 8) === PREAMBLE;
}
