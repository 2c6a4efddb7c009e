import { type Bits, readBits } from './bits.js';
import { cnavHeader } from './cnav.js';
import { cnav2PageHeader, SUBFRAME_3_OFFSET } from './cnav2.js';
import { readField } from './layout.js';

// What a frame holds, read from its bits as transmitted without decoding the rest.

/** Word 2 is sent inverted when word 1 ends in 1. */
export function lnavSubframeId(onAir: Bits): number {
  return readBits(onAir, 50, 3) ^ (onAir[0] & 1 ? 7 : 0);
}

/**
 * The ID of a page of subframe 4 or 5 that passes parity. Word 3 follows a word that ends in 00, so it is upright. A data
 * ID other than 01 (IS-GPS-200 20.3.3.5.1.1), as in constant bits, is a page that we cannot read.
 */
export function lnavPageId(onAir: Bits): number | undefined {
  const subframe = lnavSubframeId(onAir);
  return (subframe === 4 || subframe === 5) && readBits(onAir, 61, 2) === 1 ? readBits(onAir, 63, 6) : undefined;
}

export function cnavMessageType(bits: Bits): number {
  return readField(bits, cnavHeader.fields.messageType);
}

export function cnav2Page(bits: Bits): number {
  return readField(bits, cnav2PageHeader.fields.page, SUBFRAME_3_OFFSET);
}
