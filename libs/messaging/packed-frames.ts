import { z } from 'zod';
import { bitsFromWords, FRAME_BITS, isPrn, signalIndex, SIGNALS, WORD_BITS, WORD_MASK } from '#gps';
import {
  type Audience,
  type Copy,
  type DatedFrame,
  type Delivery,
  FRAME_LABELS,
  pooledDelivery,
  PooledObservations,
} from '#health';
import { halves } from './halves.js';
import { indexIn } from './index-in.js';
import { checkSent } from './sent-frame.js';
import { MAX_MESSAGE_BYTES, receptionSchema } from './wire-schema.js';

// Stations that recorded the same hours have most frames in common, for long runs. So `navhealth import` sends packed
// messages, which have each frame once and name its stations by an index, and the server keeps them so. Nothing stores
// these messages. Their member `frames` is base64, in which each frame is, little-endian:
//   its PRN (8 bits); its signal and its label, as indices into SIGNALS and FRAME_LABELS (4 bits each);
//   an index into `audiences` (16); its time (32); its words (32 each).

/** In place of the version. A navhealth that does not know it refuses the message, and is then sent plain ones. */
export const PACKED_VERSION = '1-packed';

/** A message is one delivery, and beside live data the server commits about this many at a time. */
export const MAX_PACKED_OBSERVATIONS = 2000;
const HEAD_BYTES = 8;
const WORDS = SIGNALS.map((signal) => Math.ceil(FRAME_BITS[signal] / WORD_BITS));

/** Looks at a list's length first, so that a long one is refused quickly. */
function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.array(z.unknown()).min(1).max(MAX_PACKED_OBSERVATIONS).pipe(z.array(item));
}

export const packedMessageSchema = z.object({
  version: z.literal(PACKED_VERSION),
  receivedAt: receptionSchema.shape.receivedAt,
  stations: listOf(receptionSchema.shape.station),
  /** Each has indices into `stations`, with commas between them. */
  audiences: listOf(z.string().max(5 * MAX_PACKED_OBSERVATIONS)),
  frames: z.string(),
});

type PackedMessage = z.infer<typeof packedMessageSchema>;

/** A frame of a message, and the names of its stations. */
export interface PackedFrame {
  readonly prn: number;
  readonly frame: Omit<Copy, 'stations'>;
  readonly audience: Audience;
}

/** One message, unless long names make it too large. The frames have at most MAX_PACKED_OBSERVATIONS stations in all. */
export function packFrames(frames: readonly PackedFrame[], receivedAt: number): Buffer[] {
  const [stations, audiences] = [new Map<string, number>(), new Map<Audience, number>()];
  const length = frames.reduce((sum, { frame }) => sum + HEAD_BYTES + 4 * frame.bits.length, 0);
  const view = new DataView(new ArrayBuffer(length));
  let at = 0;
  for (const { prn, frame, audience } of frames) {
    const { signal, mislabelled, time, bits } = frame;
    view.setUint8(at, prn);
    view.setUint8(at + 1, signalIndex(signal) | (mislabelled ? FRAME_LABELS.indexOf(mislabelled) << 4 : 0));
    view.setUint16(at + 2, indexIn(audiences, audience), true);
    view.setUint32(at + 4, time, true);
    at += HEAD_BYTES;
    for (let word = 0; word < bits.length; word++, at += 4) view.setInt32(at, bits[word], true);
  }
  const message: PackedMessage = {
    version: PACKED_VERSION,
    receivedAt,
    audiences: [...audiences.keys()].map((names) => names.map((name) => indexIn(stations, name)).join()),
    stations: [...stations.keys()],
    frames: Buffer.from(view.buffer).toString('base64'),
  };
  const bytes = Buffer.from(JSON.stringify(message));
  return bytes.length <= MAX_MESSAGE_BYTES ? [bytes] : halves(frames).flatMap((half) => packFrames(half, receivedAt));
}

/** Trusts nothing, and throws RangeError. */
export function unpackFrames(message: PackedMessage): Delivery {
  const bytes = Buffer.from(message.frames, 'base64');
  // Node passes over what is not base64.
  if (bytes.toString('base64') !== message.frames) throw new RangeError('they are not base64');
  const known = audiencesOf(message);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [frames, audiences, words] = [[] as DatedFrame[], [] as Audience[], new Int32Array(Math.max(...WORDS))];
  let size = 0;
  for (let at = 0; at < bytes.length;) {
    if (at + HEAD_BYTES > bytes.length) throw faultIn(frames.length, 'is cut short');
    const [prn, kind, audience] = [bytes[at], bytes[at + 1], view.getUint16(at + 2, true)];
    if (!isPrn(prn) || (kind & 15) >= SIGNALS.length || kind >> 4 >= FRAME_LABELS.length || audience >= known.length)
      throw faultIn(frames.length, 'has an impossible PRN, signal, label or audience');
    const [signal, count, time] = [SIGNALS[kind & 15], WORDS[kind & 15], view.getUint32(at + 4, true)];
    at += HEAD_BYTES;
    if (at + 4 * count > bytes.length) throw faultIn(frames.length, 'is cut short');
    let stray = 0;
    for (let word = 0; word < count; word++, at += 4) stray |= (words[word] = view.getInt32(at, true)) & ~WORD_MASK;
    stray |= words[count - 1] & ~(-1 << (count * WORD_BITS - FRAME_BITS[signal]));
    if (stray !== 0) throw faultIn(frames.length, 'has more bits than its signal');
    size += known[audience].length;
    if (size > MAX_PACKED_OBSERVATIONS)
      throw faultIn(frames.length, `is past the limit of ${MAX_PACKED_OBSERVATIONS} observations`);
    const { bits, valid } = checkSent(signal, bitsFromWords(words, 0, count));
    frames.push({ type: 'frame', prn, signal, time, bits, valid, mislabelled: FRAME_LABELS[kind >> 4] });
    audiences.push(known[audience]);
  }
  const { receivedAt } = message;
  return pooledDelivery(new PooledObservations(frames, audiences, size), { receivedAt, live: false });
}

function audiencesOf({ stations, audiences }: PackedMessage): Audience[] {
  return audiences.map((indices) =>
    indices.split(',').map((index) => {
      if (!/^\d+$/.test(index) || Number(index) >= stations.length)
        throw new RangeError('an audience names no station');
      return stations[Number(index)];
    }),
  );
}

function faultIn(index: number, fault: string): RangeError {
  return new RangeError(`frame ${index} ${fault}`);
}
