import type { Bits } from './bits.js';

// What a frame holds, from its bits as transmitted. These run on every frame, so they shift rather than use a layout.

/** Word 2 is sent inverted when word 1 ends in 1. */
function handover(onAir: Bits): number {
  return onAir[1] ^ -(onAir[0] & 1);
}

/** Bits 50 to 52. */
export function lnavSubframe(onAir: Bits): number {
  return (handover(onAir) >>> 8) & 7;
}

/** Bits 31 to 47, in seconds. */
export function lnavTow(onAir: Bits): number {
  return 6 * ((handover(onAir) >>> 13) & 0x1ffff);
}

/** Bit 48. */
export function hasLnavAlert(onAir: Bits): boolean {
  return (handover(onAir) & 0x1000) !== 0;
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

/** Bits 9 to 14. */
export function cnavPrn(bits: Bits): number {
  return (bits[0] >>> 16) & 63;
}

/** Bits 21 to 37, in seconds. */
export function cnavTow(bits: Bits): number {
  return 6 * (((bits[0] & 0x3ff) << 7) | (bits[1] >>> 23));
}

/** Bit 38. */
export function hasCnavAlert(bits: Bits): boolean {
  return (bits[1] & 0x400000) !== 0;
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

/** Whether two of the CNAV types 30 to 37 have the same bits 39 to 127: the clock and its accuracy. */
export function isSameCnavClock(a: Bits, b: Bits): boolean {
  return ((a[1] ^ b[1]) & 0x3fffff) === 0 && a[2] === b[2] && a[3] === b[3] && a[4] >>> 23 === b[4] >>> 23;
}

/** Whether two L1C frames have the same bits 10 to 600: subframe 2, short of the last nine bits of its CRC. */
export function isSameCnav2Set(a: Bits, b: Bits): boolean {
  for (let word = 1; word < 20; word++) if (a[word] !== b[word]) return false;
  return ((a[0] ^ b[0]) & 0x1fffff) === 0;
}
