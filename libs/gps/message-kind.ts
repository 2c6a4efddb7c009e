import type { Bits } from './bits.js';

// What a frame holds, from its bits as transmitted. These run on every frame, so they shift rather than use a layout.

/** Bits 50 to 52. Word 2 is sent inverted when word 1 ends in 1. */
export function lnavSubframe(onAir: Bits): number {
  return ((onAir[1] >>> 8) ^ (onAir[0] & 1 ? 7 : 0)) & 7;
}

/**
 * The ID (bits 63 to 68) of a page of subframe 4 or 5 that passes parity. A data ID other than 01 (IS-GPS-200
 * 20.3.3.5.1.1), as in constant bits, is a page that we cannot read.
 */
export function lnavPageId(onAir: Bits): number | undefined {
  const subframe = lnavSubframe(onAir);
  // Word 3 follows 00, and is always upright.
  return (subframe === 4 || subframe === 5) && onAir[2] >>> 28 === 1 ? (onAir[2] >>> 22) & 63 : undefined;
}

/** Bits 15 to 20. */
export function cnavMessageType(bits: Bits): number {
  return (bits[0] >>> 10) & 63;
}

/** Bits 9 to 14 of subframe 3, which are 618 to 623 of the frame. */
export function cnav2Page(bits: Bits): number {
  return (bits[20] >>> 7) & 63;
}

/** Whether two subframes are the same message: all but words 1 and 2, which hold the time. Both pass parity. */
export function isSameSubframe(a: Bits, b: Bits): boolean {
  for (let word = 2; word < a.length; word++) if (a[word] !== b[word]) return false;
  return true;
}

/** Whether two CNAV messages have the same bits 39 to 276: all but the header, which holds the time, and the CRC. */
export function isSameCnavBody(a: Bits, b: Bits): boolean {
  for (let word = 2; word < 9; word++) if (a[word] !== b[word]) return false;
  return ((a[1] ^ b[1]) & 0x3fffff) === 0 && a[9] >>> 24 === b[9] >>> 24;
}
