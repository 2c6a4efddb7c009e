import {
  cnav2PageHeader,
  cnav2Subframe2,
  cnav2UtcPage,
  cnavConstantValue,
  cnavHeader,
  cnavPrn,
  failedWords,
  type Frame,
  FRAME_SECONDS,
  type GpsTime,
  hasHeader,
  hasPreamble,
  isClockMessage,
  lnavConstantValue,
  lnavData,
  lnavHeader,
  lnavStart,
  messageType10,
  messageType33,
  nearestTime,
  NOT_STATED,
  PAGE_ID,
  pageHeader,
  readField,
  type Signal,
  subframe1,
  SUBFRAME_2_OFFSET,
  SUBFRAME_3_OFFSET,
  subframe3Passes,
  towOf,
  utcPage,
} from '#gps';
import type { FrameReceived } from '#health';

// What a frame says of its own satellite and time.

/** A frame whose time and label are still being settled. */
export type DraftFrame = { -readonly [Key in keyof FrameReceived]: FrameReceived[Key] };

const CUTOVER_SECONDS = 60;
/** What the default message of subframe 3 has in place of a PRN (IS-GPS-800 3.5.1). */
const DEFAULT_MESSAGE_PRN = 0b10101010;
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

/** The second of the week in a failed subframe whose first two words pass parity. Six bits of check make it only a hint. */
export function hintedTow({ signal, bits, valid }: Frame): number {
  if (valid || signal !== 'L1CA' || !hasPreamble(bits)) return NOT_STATED;
  const data = lnavData(bits);
  return (failedWords(data) & 0b11) === 0 ? readField(data, lnavHeader.fields.tow) : NOT_STATED;
}

export function namesAnotherSatellite(frame: Frame, prn: number): boolean {
  const { signal, bits, valid } = frame;
  if (signal === 'L1CA' || !valid) return false;
  if (signal !== 'L1C') return cnavPrn(bits) !== prn && isReadable(frame);
  const named = readField(bits, cnav2PageHeader.fields.prn, SUBFRAME_3_OFFSET);
  return named !== prn && named !== DEFAULT_MESSAGE_PRN && subframe3Passes(bits) && isReadable(frame);
}

export function weekBits(signal: Signal): number {
  return signal === 'L1CA' ? 10 : 13;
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
