import { fromUnixMs, geodeticToEcef, gpsTime, type GpsTime, isPrn, nearestWeek, PREAMBLE, WEEK_SECONDS } from '#gps';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import { float64, int32, uint16, uint32, viewOf } from '../framing/little-endian.js';
import type { BinaryProtocol, PacketReader } from '../framing/plugins.js';
import { Ephemerides, setOfSubframes } from './ephemerides.js';
import { isWeekAndTow } from './stamp.js';
import {
  cnavFrame,
  FRAME_WORDS,
  IMPOSSIBLE_FIELDS,
  littleEndianWords,
  lnavFrameWithoutParity,
  OTHER_CONSTELLATIONS,
  OTHER_SIGNALS,
  ubloxLnavFrame,
} from './words.js';

const HEADER_LENGTH = 6;
const CHECKSUM_LENGTH = 2;

/** Class and ID. */
const RXM_RAW = 0x0210;
const RXM_SFRB = 0x0211;
const RXM_SFRBX = 0x0213;
const RXM_RAWX = 0x0215;
const RXM_EPH = 0x0231;
const AID_EPH = 0x0b31;
const NAV_SOL = 0x0106;
const NAV_PVT = 0x0107;
const NAV_TIMEGPS = 0x0120;

const EPHEMERIS_LENGTH = 104;

const FIX_3D = 3;
const FIX_3D_WITH_DEAD_RECKONING = 4;
/** A timing receiver on a surveyed position. */
const FIX_TIME_ONLY = 5;

export const ubx: BinaryProtocol = {
  name: 'UBX',
  sync: 0xb5,
  headerLength: HEADER_LENGTH,
  packetLength: (bytes, start) =>
    bytes[start + 1] === 0x62 ? HEADER_LENGTH + uint16(bytes, start + 4) + CHECKSUM_LENGTH : 0,
  passes(bytes, start, length) {
    const end = start + length - CHECKSUM_LENGTH;
    const view = viewOf(bytes);
    let sum = 0;
    let sumOfSums = 0;
    let at = start + 2;
    // Four bytes at a time. Only the low byte of each sum counts, so the bytes above need no masking.
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      sumOfSums = (sumOfSums + ((sum + word) << 2) + 3 * (word >> 8) + 2 * (word >> 16) + (word >> 24)) | 0;
      sum = (sum + word + (word >> 8) + (word >> 16) + (word >> 24)) | 0;
    }
    for (; at < end; at++) {
      sum = (sum + bytes[at]) | 0;
      sumOfSums = (sumOfSums + sum) | 0;
    }
    return (sum & 0xff) === bytes[end] && (sumOfSums & 0xff) === bytes[end + 1];
  },
  open: (findings, stations) => new UbxReader(findings, stations.own),
};

class UbxReader implements PacketReader {
  private ephemerides: Ephemerides | undefined;
  private lastClock: GpsTime | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
  ) {}

  read(bytes: Uint8Array, start: number, packetLength: number): void {
    const at = start + HEADER_LENGTH;
    const length = packetLength - HEADER_LENGTH - CHECKSUM_LENGTH;
    const message = (bytes[start + 2] << 8) | bytes[start + 3];
    if (message === RXM_SFRBX) this.subframe(bytes, at, length);
    else if (message === RXM_SFRB) this.legacySubframe(bytes, at, length);
    else if (message === RXM_RAWX && length >= 16) this.measurements(bytes, at, length);
    else if (message === RXM_RAW && length >= 8) this.clock(uint16(bytes, at + 4), int32(bytes, at) / 1000);
    else if (message === NAV_TIMEGPS && length >= 16) this.gpsClock(bytes, at);
    else if (message === NAV_PVT && length >= 84) this.solution(bytes, at);
    else if (message === NAV_SOL && length >= 52) this.legacySolution(bytes, at);
    else if (message === AID_EPH || message === RXM_EPH) this.ephemeris(bytes, at, length);
    else this.findings.skip('other UBX messages');
  }

  private subframe(bytes: Uint8Array, at: number, length: number): void {
    const prn = bytes[at + 1];
    const signalId = bytes[at + 2];
    const count = bytes[at + 4];
    if (length !== 8 + 4 * count) return this.findings.skip(IMPOSSIBLE_FIELDS);
    if (bytes[at] !== 0) return this.findings.skip(OTHER_CONSTELLATIONS);
    const cnavSignal = signalId === 3 || signalId === 4 ? 'L2C' : signalId === 6 || signalId === 7 ? 'L5' : undefined;
    if (signalId !== 0 && cnavSignal === undefined) return this.findings.skip(OTHER_SIGNALS);
    if (count !== FRAME_WORDS || !isPrn(prn)) return this.findings.skip(IMPOSSIBLE_FIELDS);

    const words = littleEndianWords(bytes, at + 8);
    if (cnavSignal !== undefined) return this.station.frame(prn, cnavFrame(cnavSignal, words));
    const lnav = ubloxLnavFrame(words);
    // Early dual-frequency firmware leaves the signal ID at 0 on L2C too. LNAV's preamble lies two bits lower.
    this.station.frame(prn, !lnav.valid && words[0] >>> 24 === PREAMBLE ? cnavFrame('L2C', words) : lnav);
  }

  private legacySubframe(bytes: Uint8Array, at: number, length: number): void {
    const prn = bytes[at + 1];
    if (length !== 2 + 4 * FRAME_WORDS || prn === 0) return this.findings.skip(IMPOSSIBLE_FIELDS);
    if (prn > 32) return this.findings.skip(OTHER_CONSTELLATIONS);
    const frame = lnavFrameWithoutParity((index) => int32(bytes, at + 2 + 4 * index));
    this.station.frame(prn, frame);
  }

  /** Words 3 to 10 of each subframe, in which u-blox has made the week that of toe. It says not to use the HOW's time. */
  private ephemeris(bytes: Uint8Array, at: number, length: number): void {
    if (length !== EPHEMERIS_LENGTH || int32(bytes, at + 4) === 0)
      return this.findings.skip('answers that hold no ephemeris');
    const set = setOfSubframes(uint32(bytes, at), (subframe, word) =>
      word < 2 ? 0 : int32(bytes, at + 32 * subframe + 4 * word),
    );
    (this.ephemerides ??= new Ephemerides(this.findings)).add(
      this.lastClock === undefined ? set : { ...set, week: nearestWeek(set.week, 10, this.lastClock) },
    );
  }

  private measurements(bytes: Uint8Array, at: number, length: number): void {
    const count = bytes[at + 11];
    if (length !== 16 + 32 * count) return this.findings.skip(IMPOSSIBLE_FIELDS);
    // Until it tracks something, a receiver reports the time that it woke up with.
    if (count > 0) this.clock(uint16(bytes, at + 8), float64(bytes, at));
  }

  private gpsClock(bytes: Uint8Array, at: number): void {
    const towAndWeekValid = (bytes[at + 11] & 0b11) === 0b11;
    if (towAndWeekValid) this.clock(uint16(bytes, at + 8), uint32(bytes, at) / 1000);
  }

  private solution(bytes: Uint8Array, at: number): void {
    const dateAndTimeValid = (bytes[at + 11] & 0b11) === 0b11;
    if (dateAndTimeValid) {
      const hour = fromUnixMs(Date.UTC(uint16(bytes, at + 4), bytes[at + 6] - 1, bytes[at + 7], bytes[at + 8]));
      const tow = uint32(bytes, at) / 1000;
      this.clock(Math.round((hour - tow) / WEEK_SECONDS), tow);
    }
    if (!hasFix(bytes[at + 20], bytes[at + 21])) return;
    const [longitude, latitude] = [int32(bytes, at + 24) * 1e-7, int32(bytes, at + 28) * 1e-7];
    this.station.fix(geodeticToEcef({ latitude, longitude, height: int32(bytes, at + 32) / 1000 }));
  }

  private legacySolution(bytes: Uint8Array, at: number): void {
    const towAndWeekValid = (bytes[at + 11] & 0b1100) === 0b1100;
    if (towAndWeekValid) this.clock(uint16(bytes, at + 8), uint32(bytes, at) / 1000);
    if (!hasFix(bytes[at + 10], bytes[at + 11])) return;
    this.station.fix([int32(bytes, at + 12) / 100, int32(bytes, at + 16) / 100, int32(bytes, at + 20) / 100]);
  }

  private clock(week: number, tow: number): void {
    if (week > 0 && isWeekAndTow(week, tow)) this.station.clock((this.lastClock = gpsTime(week, tow)));
  }
}

function hasFix(type: number, flags: number): boolean {
  return (flags & 1) === 1 && (type === FIX_3D || type === FIX_3D_WITH_DEAD_RECKONING || type === FIX_TIME_ONLY);
}
