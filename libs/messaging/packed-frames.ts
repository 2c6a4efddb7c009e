import { type Bits, FRAME_BITS, isPrn, signalIndex, SIGNALS, WORD_BITS, WORD_MASK, zeroBits } from '#gps';
import type { DatedFrame } from '#health';

// Writing frames as JSON and reading them back is a sixth of the work of an import. So `navhealth import` sends packed
// messages, whose member `frames` has them as bytes, in base64. Nothing stores these. Each frame is, little-endian:
//   its PRN (8 bits); its signal and its label, as indices into SIGNALS and LABELS (4 bits each);
//   the number of its receptions (16); its time (32); its words (32 each); the index of each reception (16 each).

/** In place of the version. A navhealth that does not know it refuses the message, and is then sent plain ones. */
export const PACKED_VERSION = '1-packed';

const LABELS = [undefined, 'prn', 'time'] as const;
const HEAD_BYTES = 8;

/** A frame as a message has it, before it is checked. */
export interface SentFrame extends Omit<DatedFrame, 'type' | 'valid'> {
  /** Indices into the message's list of them. */
  readonly receptions: readonly number[];
}

/** A frame of a later time, which a wrong week can give, goes into a message as JSON. */
export function canPack({ time }: DatedFrame): boolean {
  return time < 2 ** 32;
}

export function packFrames(frames: readonly SentFrame[]): string {
  const length = frames.reduce(
    (sum, { bits, receptions }) => sum + HEAD_BYTES + 4 * bits.length + 2 * receptions.length,
    0,
  );
  const view = new DataView(new ArrayBuffer(length));
  let at = 0;
  for (const { prn, signal, mislabelled, time, bits, receptions } of frames) {
    view.setUint8(at, prn);
    view.setUint8(at + 1, signalIndex(signal) | (LABELS.indexOf(mislabelled) << 4));
    view.setUint16(at + 2, receptions.length, true);
    view.setUint32(at + 4, time, true);
    at += HEAD_BYTES;
    for (let word = 0; word < bits.length; word++, at += 4) view.setInt32(at, bits[word], true);
    for (let index = 0; index < receptions.length; index++, at += 2) view.setUint16(at, receptions[index], true);
  }
  return Buffer.from(view.buffer).toString('base64');
}

/** Trusts nothing, and throws RangeError. */
export function unpackFrames(text: string): SentFrame[] {
  const bytes = Buffer.from(text, 'base64');
  // Node passes over what is not base64.
  if (bytes.toString('base64') !== text) throw new RangeError('they are not base64');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const frames: SentFrame[] = [];
  for (let at = 0; at < bytes.length;) {
    if (at + HEAD_BYTES > bytes.length) throw faultIn(frames.length, 'is cut short');
    const [prn, kind, count] = [bytes[at], bytes[at + 1], view.getUint16(at + 2, true)];
    if (!isPrn(prn) || (kind & 15) >= SIGNALS.length || kind >> 4 >= LABELS.length || count === 0)
      throw faultIn(frames.length, 'has an impossible PRN, signal, label or number of receptions');
    const [signal, time] = [SIGNALS[kind & 15], view.getUint32(at + 4, true)];
    const bits = zeroBits(FRAME_BITS[signal]);
    at += HEAD_BYTES;
    if (at + 4 * bits.length + 2 * count > bytes.length) throw faultIn(frames.length, 'is cut short');
    for (let word = 0; word < bits.length; word++, at += 4) bits[word] = view.getInt32(at, true);
    if (!fitsLength(bits, FRAME_BITS[signal])) throw faultIn(frames.length, 'has more bits than its signal');
    const receptions = new Array<number>(count);
    for (let index = 0; index < count; index++, at += 2) receptions[index] = view.getUint16(at, true);
    frames.push({ prn, signal, time, bits, mislabelled: LABELS[kind >> 4], receptions });
  }
  return frames;
}

function fitsLength(bits: Bits, length: number): boolean {
  let stray = bits[bits.length - 1] & ~(-1 << (bits.length * WORD_BITS - length));
  for (const word of bits) stray |= word & ~WORD_MASK;
  return stray === 0;
}

function faultIn(index: number, fault: string): RangeError {
  return new RangeError(`frame ${index} ${fault}`);
}
