import { gpsTime } from '#gps';
import { float64, int32, uint16 } from '../framing/little-endian.js';
import { isWeekAndTow } from '../receivers/stamp.js';
import { type Code, EpochDraft } from './epochs.js';
import type { RangePackets } from './packets.js';

const HEADER_AND_CHECKSUM = 8;
const RXM_RAW = 0x0210;
const RXM_RAWX = 0x0215;

/** By signal ID. */
const CODES: Readonly<Partial<Record<number, Code>>> = { 0: 'l1', 3: 'l2c', 4: 'l2c', 6: 'l5', 7: 'l5' };
/** The quality indicator of RXM-RAW from which the code is locked. */
const CODE_LOCKED = 4;

/** RXM-RAWX, and the RXM-RAW of older receivers. Both go on to the UBX reader, which takes the time from them. */
export const ubxRanges: RangePackets = (_, station, epochs) => {
  const offer = (week: number, tow: number, decode: () => EpochDraft): void => {
    if (week > 0 && isWeekAndTow(week, tow)) epochs.offer(gpsTime(week, tow), station.lastFix, decode);
  };
  const measure = (message: number, bytes: Uint8Array, at: number, length: number): void => {
    if (message === RXM_RAWX && length === 16 + 32 * bytes[at + 11]) {
      offer(uint16(bytes, at + 8), float64(bytes, at), () => readRawx(bytes, at + 16, at + length));
    } else if (message === RXM_RAW && length === 8 + 24 * bytes[at + 6]) {
      offer(uint16(bytes, at + 4), int32(bytes, at) / 1000, () => readRaw(bytes, at + 8, at + length));
    }
  };
  return {
    // This sees every packet, and so makes no closure.
    read(bytes, start, length) {
      const message = (bytes[start + 2] << 8) | bytes[start + 3];
      if (message === RXM_RAWX || message === RXM_RAW) measure(message, bytes, start + 6, length - HEADER_AND_CHECKSUM);
      return false;
    },
  };
};

function readRawx(bytes: Uint8Array, first: number, end: number): EpochDraft {
  const draft = new EpochDraft();
  for (let at = first; at < end; at += 32) {
    const [isGps, isValid] = [bytes[at + 20] === 0, (bytes[at + 30] & 1) === 1];
    if (isGps && isValid) draft.add(bytes[at + 21], CODES[bytes[at + 22]], float64(bytes, at), bytes[at + 26]);
  }
  return draft;
}

function readRaw(bytes: Uint8Array, first: number, end: number): EpochDraft {
  const draft = new EpochDraft();
  for (let at = first; at < end; at += 24) {
    const prn = bytes[at + 20];
    if (prn <= 32 && bytes[at + 21] >= CODE_LOCKED) draft.add(prn, 'l1', float64(bytes, at + 8), bytes[at + 22]);
  }
  return draft;
}
