import { FRAME_BITS, WORD_BITS } from '#gps';
import { type BlockAddress, type Copy, NO_STATIONS } from '#health';

// The form in which version 0.1.0 stored a block's frames. For each copy, big-endian:
//   u8 seconds into the block; u8 flags; one u32 for each 30-bit word;
//   unless SAME_STATIONS, a u16 count and that many u64 of the station set, the lowest first.

const VALID = 1;
const WRONG_PRN = 2;
const WRONG_TIME = 4;
/** The stations are those of the copy before. */
const SAME_STATIONS = 8;

export function copiesOfFirstForm({ signal, start }: BlockAddress, packed: Uint8Array): Copy[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.byteLength);
  const words = Math.ceil(FRAME_BITS[signal] / WORD_BITS);
  const copies: Copy[] = [];
  let stations = NO_STATIONS;
  for (let at = 0; at < packed.length;) {
    const time = start + view.getUint8(at);
    const flags = view.getUint8(at + 1);
    const bits = new Array<number>(words);
    at += 2;
    for (let word = 0; word < words; word++, at += 4) bits[word] = view.getInt32(at);
    if (!(flags & SAME_STATIONS)) {
      const limbs = view.getUint16(at);
      stations = NO_STATIONS;
      for (let limb = limbs - 1; limb >= 0; limb--) stations = (stations << 64n) | view.getBigUint64(at + 2 + limb * 8);
      at += 2 + limbs * 8;
    }
    const mislabelled = flags & WRONG_PRN ? 'prn' : flags & WRONG_TIME ? 'time' : undefined;
    copies.push({ signal, bits, valid: (flags & VALID) !== 0, time, mislabelled, stations });
  }
  return copies;
}
