import { FRAME_BITS, type GpsTime, WORD_BITS } from '#gps';
import type { BlockAddress, Copy } from './blocks.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';

// The stored form of a block's frames. For each copy, big-endian:
//   u8 seconds into the block; u8 flags; one u32 for each 30-bit word;
//   unless SAME_STATIONS, a u16 count and that many u64 of the station set, the lowest first.

const VALID = 1;
const WRONG_PRN = 2;
const WRONG_TIME = 4;
/** The stations are those of the copy before. */
const SAME_STATIONS = 8;

export function packCopies(start: GpsTime, copies: readonly Copy[]): Uint8Array {
  const sets = copies.map((copy, index) =>
    index > 0 && copy.stations === copies[index - 1].stations ? undefined : limbsOf(copy.stations),
  );
  const size = sets.reduce((sum, limbs, index) => {
    return sum + 2 + copies[index].bits.length * 4 + (limbs ? 2 + limbs.length * 8 : 0);
  }, 0);
  const view = new DataView(new ArrayBuffer(size));
  let at = 0;
  for (let index = 0; index < copies.length; index++) {
    const { time, bits, valid, mislabelled } = copies[index];
    const limbs = sets[index];
    const label = mislabelled === undefined ? 0 : mislabelled === 'prn' ? WRONG_PRN : WRONG_TIME;
    view.setUint8(at, time - start);
    view.setUint8(at + 1, (valid ? VALID : 0) | label | (limbs ? 0 : SAME_STATIONS));
    at += 2;
    for (let word = 0; word < bits.length; word++, at += 4) view.setInt32(at, bits[word]);
    if (!limbs) continue;
    view.setUint16(at, limbs.length);
    at += 2;
    for (let limb = 0; limb < limbs.length; limb++, at += 8) view.setBigUint64(at, limbs[limb]);
  }
  return new Uint8Array(view.buffer);
}

export function unpackCopies({ signal, start }: BlockAddress, packed: Uint8Array): Copy[] {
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

function limbsOf(stations: StationSet): bigint[] {
  const limbs: bigint[] = [];
  for (let rest = stations; rest !== NO_STATIONS; rest >>= 64n) limbs.push(BigInt.asUintN(64, rest));
  return limbs;
}
