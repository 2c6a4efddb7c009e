import { almanacEntries, type AlmanacEntry } from './almanac.js';
import { type Bits, bitsToHex, sliceBits } from './bits.js';
import {
  clockAlmanacReference,
  clockMessage,
  cnavConstantValue,
  cnavHeader,
  isClockMessage,
  messageType10,
  messageType11,
  messageType12,
  messageType30,
  messageType33,
} from './cnav.js';
import {
  cnav2AlmanacReference,
  cnav2PageHeader,
  cnav2Subframe2,
  cnav2UtcPage,
  isCnav2DefaultData,
  SUBFRAME_2_OFFSET,
  SUBFRAME_3_OFFSET,
  subframe3Passes,
  TOI,
} from './cnav2.js';
import { configurationCodes } from './configuration.js';
import { type Frame, hasPreamble } from './frame.js';
import { type IntegritySupport, readIntegritySupport } from './integrity-support.js';
import { readField, type ValuesOf } from './layout.js';
import { failedWords, lnavData } from './lnav-parity.js';
import {
  almanacReference,
  isLnavDefaultData,
  lnavConstantValue,
  lnavHeader,
  PAGE_ID,
  pageHeader,
  pageNumber,
  subframe1,
  subframe2,
  subframe3,
  utcPage,
} from './lnav.js';
import { lnavPageId } from './message-kind.js';
import type { GpsTime } from './time.js';

type Message<Type extends string, Fields = unknown> = { readonly type: Type } & Readonly<Fields>;
type Lnav<Type extends string, Fields = unknown> = Message<Type, ValuesOf<typeof lnavHeader> & Fields>;
type Cnav<Type extends string, Fields = unknown> = Message<Type, ValuesOf<typeof cnavHeader> & Fields>;

/** What a page or a clock message may carry besides its fixed part. */
interface Extras extends Partial<ValuesOf<typeof utcPage> & ValuesOf<typeof almanacReference>> {
  readonly almanac?: readonly AlmanacEntry[];
  /** Three-bit codes, with PRN 1 first. */
  readonly configuration?: readonly number[];
}

/**
 * The fields of one frame, ready for JSON, in the specifications' units: angles are in semicircles, times are seconds of
 * the week, and flags are 0 or 1. Only an almanac's `orbit` is converted. `raw` is the undecoded part in hex.
 */
export type DecodedFrame =
  | Message<'failed', { failedWords?: readonly number[] }>
  | Message<'bad_preamble', { preamble: number }>
  | Lnav<'lnav_default_data'>
  | Lnav<'lnav_constant_bits', { value: 0 | 1 }>
  | Lnav<'lnav_subframe_1', ValuesOf<typeof subframe1>>
  | Lnav<'lnav_subframe_2', ValuesOf<typeof subframe2>>
  | Lnav<'lnav_subframe_3', ValuesOf<typeof subframe3>>
  | Lnav<'lnav_page', ValuesOf<typeof pageHeader> & { page: number } & Extras>
  | Lnav<'lnav_other', { raw: string }>
  | Cnav<'cnav_default_data'>
  | Cnav<'cnav_constant_bits', { value: 0 | 1 }>
  | Cnav<'cnav_ephemeris_1', ValuesOf<typeof messageType10>>
  | Cnav<'cnav_ephemeris_2', ValuesOf<typeof messageType11>>
  | Cnav<'cnav_almanac', Extras>
  | Cnav<'cnav_clock', ValuesOf<typeof clockMessage> & Partial<ValuesOf<typeof messageType30>> & Extras>
  // Type 40 is one of these, with its fields beside its bits.
  | Cnav<'cnav_other', { raw: string; integritySupport?: IntegritySupport }>
  | Message<'cnav2_default_data'>
  | Message<'cnav2_frame', ValuesOf<typeof cnav2Subframe2> & { toi: number; subframe3?: Cnav2Page }>;

/** Absent from a frame whose subframe 3 fails its CRC. */
type Cnav2Page = ValuesOf<typeof cnav2PageHeader> & Extras;

/** Decodes a frame that ends at `time`. LNAV's pages mean other PRNs if they come from a `transmitter` above 32. */
export function decodeFrame(frame: Frame, time: GpsTime, transmitter?: number): DecodedFrame {
  if (frame.signal === 'L1CA') return decodeLnav(frame, time, transmitter);
  if (!frame.valid) return { type: 'failed' };
  return frame.signal === 'L1C' ? decodeCnav2(frame, time) : decodeCnav(frame, time);
}

function decodeLnav(frame: Frame, time: GpsTime, transmitter?: number): DecodedFrame {
  const data = lnavData(frame.bits);
  const header = lnavHeader.read(data);
  const failed = failedWords(data);
  if ((failed & 0b11) === 0 && hasPreamble(data)) {
    if (isLnavDefaultData(frame.bits)) return { type: 'lnav_default_data', ...header };
    const value = header.subframe <= 3 ? lnavConstantValue(frame.bits, data) : undefined;
    if (value !== undefined) return { type: 'lnav_constant_bits', ...header, value };
  }
  if (!frame.valid) {
    return { type: 'failed', failedWords: data.flatMap((_, index) => ((failed >> index) & 1 ? [index + 1] : [])) };
  }
  if (!hasPreamble(data)) return { type: 'bad_preamble', preamble: header.preamble };
  if (header.subframe === 1) return { type: 'lnav_subframe_1', ...header, ...subframe1.read(data) };
  if (header.subframe === 2) return { type: 'lnav_subframe_2', ...header, ...subframe2.read(data) };
  if (header.subframe === 3) return { type: 'lnav_subframe_3', ...header, ...subframe3.read(data) };
  const id = lnavPageId(frame.bits);
  if (id === undefined) return { type: 'lnav_other', ...header, raw: rawBits(frame.bits, 61, 240) };
  return {
    type: 'lnav_page',
    ...header,
    ...pageHeader.read(data),
    page: pageNumber(header.tow),
    ...(id === PAGE_ID.utc && utcPage.read(data)),
    ...(id === PAGE_ID.health1To24 && almanacReference.read(data)),
    ...almanacAndCodes(frame, time, transmitter),
  };
}

function decodeCnav(frame: Frame, time: GpsTime): DecodedFrame {
  const { bits } = frame;
  const header = cnavHeader.read(bits);
  const type = header.messageType;
  if (!hasPreamble(bits)) return { type: 'bad_preamble', preamble: header.preamble };
  if (type === 0) return { type: 'cnav_default_data', ...header };
  if (type !== 10 && type !== 11 && type !== 12 && !isClockMessage(type)) {
    const known = type === 40 && { integritySupport: readIntegritySupport(bits) };
    return { type: 'cnav_other', ...header, raw: rawBits(bits, 39, 238), ...known };
  }
  const value = cnavConstantValue(bits);
  if (value !== undefined) return { type: 'cnav_constant_bits', ...header, value };
  if (type === 10) return { type: 'cnav_ephemeris_1', ...header, ...messageType10.read(bits) };
  if (type === 11) return { type: 'cnav_ephemeris_2', ...header, ...messageType11.read(bits) };
  if (type === 12)
    return { type: 'cnav_almanac', ...header, ...messageType12.read(bits), ...almanacAndCodes(frame, time) };
  return {
    type: 'cnav_clock',
    ...header,
    ...clockMessage.read(bits),
    ...(type === 30 && messageType30.read(bits)),
    ...(type === 33 && messageType33.read(bits)),
    ...((type === 31 || type === 37) && clockAlmanacReference.read(bits)),
    ...almanacAndCodes(frame, time),
  };
}

function decodeCnav2(frame: Frame, time: GpsTime): DecodedFrame {
  const { bits } = frame;
  if (isCnav2DefaultData(bits)) return { type: 'cnav2_default_data' };
  return {
    type: 'cnav2_frame',
    toi: readField(bits, TOI),
    ...cnav2Subframe2.read(bits, SUBFRAME_2_OFFSET),
    ...(subframe3Passes(bits) && { subframe3: decodeCnav2Page(frame, time) }),
  };
}

function decodeCnav2Page(frame: Frame, time: GpsTime): Cnav2Page {
  const header = cnav2PageHeader.read(frame.bits, SUBFRAME_3_OFFSET);
  return {
    ...header,
    ...(header.page === 1 && cnav2UtcPage.read(frame.bits, SUBFRAME_3_OFFSET)),
    ...((header.page === 3 || header.page === 4) && cnav2AlmanacReference.read(frame.bits, SUBFRAME_3_OFFSET)),
    ...almanacAndCodes(frame, time),
  };
}

function almanacAndCodes(frame: Frame, time: GpsTime, transmitter?: number): Pick<Extras, 'almanac' | 'configuration'> {
  const almanac = almanacEntries(frame, time, transmitter);
  const configuration = configurationCodes(frame, transmitter);
  return { ...(almanac.length > 0 && { almanac }), ...(configuration && { configuration }) };
}

function rawBits(bits: Bits, first: number, length: number): string {
  return bitsToHex(sliceBits(bits, first, length), length);
}
