import { type Bits, constantValue, invertBits, WORD_BITS, WORD_MASK } from './bits.js';
import { subframe2Passes } from './cnav2.js';
import { crc24qOfWords } from './crc24q.js';
import { failedWords, isSoundLnav, lnavData, type LnavData, lnavOnAir } from './lnav-parity.js';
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
  if (passes(bits)) return { signal, bits, valid: !isEmptyBuffer(signal, bits) };
  const inverted = invertBits(bits, FRAME_BITS[signal]);
  if (passes(inverted)) return { signal, bits: inverted, valid: !isEmptyBuffer(signal, inverted) };
  return { signal, bits: signal !== 'L1C' && hasPreamble(inverted) ? inverted : bits, valid: false };
}

/** For receivers, which undo the parity coding themselves. */
export function frameFromLnavData(data: LnavData): Frame {
  const bits = lnavOnAir(data);
  return { signal: 'L1CA', bits, valid: failedWords(data) === 0 && !isEmptyBuffer('L1CA', bits) };
}

/** Bits that are all alike can pass a CRC or parity, but no satellite sends them: they are a receiver's empty buffer. */
export function isEmptyBuffer(signal: Signal, bits: Bits): boolean {
  return (bits[0] === 0 || bits[0] === WORD_MASK) && constantValue(bits, 1, FRAME_BITS[signal]) !== undefined;
}

function checkLnav(bits: Bits): Frame {
  if (isSoundLnav(bits)) return { signal: 'L1CA', bits: bits.slice(), valid: !isEmptyBuffer('L1CA', bits) };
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
