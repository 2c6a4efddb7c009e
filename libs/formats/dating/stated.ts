import {
  type Bits,
  cnav2PageHeader,
  cnav2Subframe2,
  cnav2UtcPage,
  cnavConstantValue,
  cnavHeader,
  failedWords,
  type Frame,
  FRAME_SECONDS,
  type GpsTime,
  hasPreamble,
  isClockMessage,
  isCnav2DefaultData,
  lnavConstantValue,
  lnavData,
  lnavHeader,
  messageType10,
  messageType33,
  nearestTime,
  PAGE_ID,
  pageHeader,
  readField,
  type Signal,
  subframe1,
  SUBFRAME_2_OFFSET,
  SUBFRAME_3_OFFSET,
  subframe3Passes,
  TOI,
  towOf,
  utcPage,
  WEEK_SECONDS,
  WORD_MASK,
} from '#gps';
import type { FrameReceived } from '#health';

// What a frame says of its own satellite and time.

/** A frame whose time and label are still being settled. */
export type DraftFrame = { -readonly [Key in keyof FrameReceived]: FrameReceived[Key] };

/** In place of a number that the frame does not carry. An integer keeps the hot path free of boxing. */
export const NOT_STATED = -1;

const CUTOVER_SECONDS = 60;
const ITOW_SECONDS = 7200;
/** A frame whose subframe 3 is the default message has TOI 511, and 1010… for a PRN (IS-GPS-800 3.5.1). */
export const TOI_COUNTS = 400;
const DEFAULT_MESSAGE_PRN = 0b10101010;
const scratchHeader = [0, 0, 0];

/** Words 1 to 3 of a subframe with their data bits upright, valid until the next call. */
function lnavStart(onAir: Bits): Bits {
  scratchHeader[0] = onAir[0];
  scratchHeader[1] = onAir[0] & 1 ? onAir[1] ^ WORD_MASK : onAir[1];
  scratchHeader[2] = onAir[1] & 1 ? onAir[2] ^ WORD_MASK : onAir[2];
  return scratchHeader;
}

function hasHeader({ signal, bits, valid }: Frame): boolean {
  return valid && (signal === 'L1C' ? !isCnav2DefaultData(bits) : hasPreamble(bits));
}

/** Frames with a bad preamble or constant bits are never read for fields, so they contradict nothing. */
export function isReadable(frame: Frame): boolean {
  if (!hasHeader(frame)) return false;
  const { signal, bits } = frame;
  if (signal === 'L1C') return true;
  if (signal === 'L1CA') {
    const subframe = readField(lnavStart(bits), lnavHeader.fields.subframe);
    return subframe > 3 || lnavConstantValue(bits, lnavData(bits)) === undefined;
  }
  const type = readField(bits, cnavHeader.fields.messageType);
  return !(type === 10 || type === 11 || isClockMessage(type)) || cnavConstantValue(bits) === undefined;
}

/** The second of the week at the frame's end. Before holding it against a frame, ask `isReadable`. */
export function statedTow(frame: Frame): number {
  if (!hasHeader(frame)) return NOT_STATED;
  const { signal, bits } = frame;
  if (signal === 'L1CA') return readField(lnavStart(bits), lnavHeader.fields.tow);
  if (signal !== 'L1C') return readField(bits, cnavHeader.fields.tow);
  // The TOI counts within the next frame's two-hour period (IS-GPS-800 3.5.2).
  const toi = readField(bits, TOI);
  if (toi >= TOI_COUNTS) return NOT_STATED;
  const itow = readField(bits, cnav2Subframe2.fields.itow, SUBFRAME_2_OFFSET) + (toi === 0 ? 1 : 0);
  return (itow * ITOW_SECONDS + toi * FRAME_SECONDS.L1C) % WEEK_SECONDS;
}

/** The second of the week in a failed subframe whose first two words pass parity. Six bits of check make it only a hint. */
export function hintedTow({ signal, bits, valid }: Frame): number {
  if (valid || signal !== 'L1CA' || !hasPreamble(bits)) return NOT_STATED;
  const data = lnavData(bits);
  return (failedWords(data) & 0b11) === 0 ? readField(data, lnavHeader.fields.tow) : NOT_STATED;
}

export function namesAnotherSatellite(frame: Frame, prn: number): boolean {
  const { signal, bits, valid } = frame;
  if (signal === 'L1CA' || !valid) return false;
  if (signal !== 'L1C') return readField(bits, cnavHeader.fields.prn) !== prn && isReadable(frame);
  const named = readField(bits, cnav2PageHeader.fields.prn, SUBFRAME_3_OFFSET);
  return named !== prn && named !== DEFAULT_MESSAGE_PRN && subframe3Passes(bits) && isReadable(frame);
}

export function weekBits(signal: Signal): number {
  return signal === 'L1CA' ? 10 : 13;
}

/** The week number, of `weekBits` bits, in subframe 1, type 10 or CNAV-2. Before relying on it, ask `isReadable`. */
export function statedWeek(frame: Frame): number {
  if (!hasHeader(frame)) return NOT_STATED;
  const { signal, bits } = frame;
  if (signal === 'L1C') return readField(bits, cnav2Subframe2.fields.weekNumber, SUBFRAME_2_OFFSET);
  if (signal === 'L1CA') {
    const start = lnavStart(bits);
    return readField(start, lnavHeader.fields.subframe) === 1
      ? readField(start, subframe1.fields.weekNumber)
      : NOT_STATED;
  }
  const isType10 = readField(bits, cnavHeader.fields.messageType) === 10;
  return isType10 ? readField(bits, messageType10.fields.weekNumber) : NOT_STATED;
}

/**
 * Whether a frame with a week number, sent early in a week, may belong to a data set that was first sent in the week
 * before. The first set of a week has its epoch 2 h in on LNAV, and 1.5 h in otherwise (IS-GPS-200 20.3.4.5, 30.3.4.5).
 */
export function mayDateFromLastWeek({ signal, bits, time }: DraftFrame): boolean {
  if (towOf(time) <= CUTOVER_SECONDS) return true;
  if (signal === 'L1CA') return nearestTime(readField(lnavData(bits), subframe1.fields.toc), 0) < 7200;
  const toe =
    signal === 'L1C'
      ? readField(bits, cnav2Subframe2.fields.toe, SUBFRAME_2_OFFSET)
      : readField(bits, messageType10.fields.toe);
  return nearestTime(toe, 0) < 5400;
}

export function statedLeapSeconds(frame: Frame): { leapSeconds: number; futureLeapSeconds: number } | undefined {
  if (!hasHeader(frame)) return undefined;
  const { signal, bits } = frame;
  if (signal === 'L1CA') {
    const start = lnavStart(bits);
    const isUtcPage =
      readField(start, lnavHeader.fields.subframe) === 4 && readField(start, pageHeader.fields.pageId) === PAGE_ID.utc;
    return isUtcPage ? utcPage.read(lnavData(bits)) : undefined;
  }
  if (signal === 'L1C') {
    const isUtcPage = readField(bits, cnav2PageHeader.fields.page, SUBFRAME_3_OFFSET) === 1 && subframe3Passes(bits);
    return isUtcPage ? cnav2UtcPage.read(bits, SUBFRAME_3_OFFSET) : undefined;
  }
  const isType33 = readField(bits, cnavHeader.fields.messageType) === 33;
  return isType33 && isReadable(frame) ? messageType33.read(bits) : undefined;
}

/** The end of the slot nearest to a time. */
export function nearestSlot(signal: Signal, time: GpsTime): GpsTime {
  return Math.round(time / FRAME_SECONDS[signal]) * FRAME_SECONDS[signal];
}
