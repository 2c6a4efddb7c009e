import { type Bits, type Frame, FRAME_BITS, readBits, WORD_MASK } from '#gps';

/** Joins bits, most significant first, into little-endian 32-bit words; the last is padded with zeros. */
export function putPacked(view: DataView, offset: number, bits: Bits, length: number): void {
  for (let done = 0; done < length; done += 32) {
    const taken = Math.min(32, length - done);
    view.setUint32(offset + done / 8, readBits(bits, done + 1, taken) * 2 ** (32 - taken), true);
  }
}

/**
 * The ten words of an LNAV or CNAV frame as receivers store them. They turn each LNAV word upright, parity and all, and
 * u-blox adds in bit 31 the previous D29 that a parity check of that word then needs.
 */
export function putFrameWords(view: DataView, offset: number, { signal, bits }: Frame, withD29: boolean): void {
  if (signal !== 'L1CA') return putPacked(view, offset, bits, FRAME_BITS[signal]);
  for (let index = 0, previous = 0; index < bits.length; previous = bits[index++]) {
    const upright = previous & 1 ? bits[index] ^ WORD_MASK : bits[index];
    const d29 = withD29 ? ((previous >> 1) ^ previous) & 1 : 0;
    view.setInt32(offset + 4 * index, upright | (d29 << 31), true);
  }
}
