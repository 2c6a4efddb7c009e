import type { EpochMeasured, Pseudoranges } from './inputs.js';

type Epoch = Pick<EpochMeasured, 'time' | 'satellites'>;

const HEAD_BYTES = 9;
/** The PRN, a bit for each further code, L1 and the strength. Each further code then takes four bytes. */
const SATELLITE_BYTES = 12;
const STRENGTH_STEPS = 64;

const scratchBytes = new Uint8Array(HEAD_BYTES + 255 * (SATELLITE_BYTES + 3 * 4));
const scratch = new DataView(scratchBytes.buffer);

/**
 * About 20 bytes a satellite, to the micrometre. Of two epochs in one slot, the one whose bytes sort first is kept:
 * the earlier, and then the one with more satellites.
 */
export function packEpoch({ time, satellites }: Epoch): Uint8Array {
  scratch.setFloat64(0, time);
  scratch.setUint8(8, 255 - satellites.length);
  let end = HEAD_BYTES;
  const put = (metres: number | undefined, l1: number): number => {
    if (metres === undefined) return 0;
    scratch.setFloat32(end, metres - l1);
    end += 4;
    return 1;
  };
  for (let index = 0; index < satellites.length; index++) {
    const { prn, l1, l2p, l2c, l5, strength = 0 } = satellites[index];
    const at = end;
    end += SATELLITE_BYTES;
    scratch.setUint8(at, prn);
    scratch.setUint8(at + 1, put(l2p, l1) | (put(l2c, l1) << 1) | (put(l5, l1) << 2));
    scratch.setFloat64(at + 2, l1);
    scratch.setUint16(at + 10, Math.round(strength * STRENGTH_STEPS));
  }
  return copyOfScratch(end);
}

/** A buffer of its own for each epoch would cost more than packing it, so they are cut from larger ones. */
const SLAB_BYTES = 8192;
let slab = new Uint8Array(0);
let slabUsed = 0;

function copyOfScratch(length: number): Uint8Array {
  if (slabUsed + length > slab.length) [slab, slabUsed] = [new Uint8Array(SLAB_BYTES), 0];
  slab.set(scratchBytes.subarray(0, length), slabUsed);
  return slab.subarray(slabUsed, (slabUsed += length));
}

export function unpackEpoch(bytes: Uint8Array): Epoch {
  scratchBytes.set(bytes);
  const satellites: Pseudoranges[] = [];
  let end = HEAD_BYTES;
  const take = (isThere: number, l1: number): number | undefined => {
    if (!isThere) return undefined;
    end += 4;
    return l1 + scratch.getFloat32(end - 4);
  };
  while (end < bytes.length) {
    const prn = bytes[end];
    const codes = bytes[end + 1];
    const l1 = scratch.getFloat64(end + 2);
    const strength = scratch.getUint16(end + 10) / STRENGTH_STEPS || undefined;
    end += SATELLITE_BYTES;
    satellites.push({ prn, l1, l2p: take(codes & 1, l1), l2c: take(codes & 2, l1), l5: take(codes & 4, l1), strength });
  }
  return { time: scratch.getFloat64(0), satellites };
}

/** Keeps a packed epoch in its slot, unless the one that is there sorts first. */
export function keepEpoch<Key>(slots: Map<Key, Uint8Array>, slot: Key, packed: Uint8Array): void {
  const rival = slots.get(slot);
  const at = rival ? packed.findIndex((byte, index) => byte !== rival[index]) : 0;
  if (!rival || (at >= 0 && packed[at] < rival[at])) slots.set(slot, packed);
}
