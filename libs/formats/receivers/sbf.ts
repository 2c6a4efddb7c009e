import { type Frame, geodeticToEcef, gpsTime, type GpsTime, hasPreamble, isEmptyBuffer } from '#gps';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import { float64, int32, uint16, uint32 } from '../framing/little-endian.js';
import type { BinaryProtocol, PacketReader } from '../framing/plugins.js';
import { Ephemerides } from './ephemerides.js';
import { L1C_WORDS, l1cFrame } from './l1c-symbols.js';
import { gpsNav, setOfGpsNav } from './sbf-ephemeris.js';
import { isWeekAndTow } from './stamp.js';
import {
  cnavFrame,
  FRAME_WORDS,
  IMPOSSIBLE_FIELDS,
  littleEndianWords,
  lnavFrame,
  NEVER_RECEIVED,
  OTHER_CONSTELLATIONS,
} from './words.js';

const HEADER_LENGTH = 8;
const BODY_OFFSET = 14;
const WORDS_OFFSET = 20;
/** The top three bits of an ID are the block's revision. */
const BLOCK_NUMBER_MASK = 0x1fff;
const MAX_GPS_SVID = 37;

const PVT_CARTESIAN = 4006;
const PVT_GEODETIC = 4007;
const GPS_RAW_CA = 4017;
const GPS_RAW_L2C = 4018;
const GPS_RAW_L5 = 4019;
const GPS_RAW_L1C = 4221;
const GPS_NAV = 5891;

/** CRC-16-CCITT, from 0. */
const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0);
  return crc;
});

export const sbf: BinaryProtocol = {
  name: 'SBF',
  sync: 0x24,
  headerLength: HEADER_LENGTH,
  packetLength(bytes, start) {
    const length = uint16(bytes, start + 6);
    return bytes[start + 1] === 0x40 && length >= HEADER_LENGTH && length % 4 === 0 ? length : 0;
  },
  passes(bytes, start, length) {
    let crc = 0;
    for (let at = start + 4; at < start + length; at++) crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ bytes[at]];
    return crc === uint16(bytes, start + 2);
  },
  open: (findings, stations) => new SbfReader(findings, stations.own),
};

class SbfReader implements PacketReader {
  private readonly ephemerides: Ephemerides;

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
  ) {
    this.ephemerides = new Ephemerides(findings);
  }

  read(bytes: Uint8Array, start: number, length: number): void {
    const id = uint16(bytes, start + 4) & BLOCK_NUMBER_MASK;
    if (id === GPS_RAW_CA || id === GPS_RAW_L2C || id === GPS_RAW_L5 || id === GPS_RAW_L1C) {
      this.rawBits(id, bytes, start, length);
    } else if ((id === PVT_CARTESIAN || id === PVT_GEODETIC) && length >= 40) {
      this.solution(id, bytes, start);
    } else if (id === GPS_NAV && length >= BODY_OFFSET + gpsNav.length) {
      this.ephemerides.add(setOfGpsNav(gpsNav.fromBytes(bytes, start + BODY_OFFSET), stampOf(bytes, start)));
    } else {
      this.findings.skip('other SBF blocks');
    }
  }

  private rawBits(id: number, bytes: Uint8Array, start: number, length: number): void {
    const words = id === GPS_RAW_L1C ? L1C_WORDS : FRAME_WORDS;
    const prn = bytes[start + 14];
    if (length < WORDS_OFFSET + 4 * words || prn === 0) return this.findings.skip(IMPOSSIBLE_FIELDS);
    if (prn > MAX_GPS_SVID) return this.findings.skip(OTHER_CONSTELLATIONS);
    const stamp = stampOf(bytes, start);
    const frame = frameOf(id, bytes, start + WORDS_OFFSET, stamp ?? 0);
    if (bytes[start + 15] === 0 && isFiller(frame)) {
      this.findings.skip(NEVER_RECEIVED);
    } else if (stamp === undefined) {
      this.station.frame(prn, frame);
    } else {
      this.station.stampedFrame(prn, frame, stamp);
    }
  }

  private solution(id: number, bytes: Uint8Array, start: number): void {
    const solved = (bytes[start + 14] & 0x0f) !== 0 && bytes[start + 15] === 0;
    if (!solved) return;
    const [a, b, c] = [float64(bytes, start + 16), float64(bytes, start + 24), float64(bytes, start + 32)];
    const degrees = 180 / Math.PI;
    this.station.fix(
      id === PVT_CARTESIAN ? [a, b, c] : geodeticToEcef({ latitude: a * degrees, longitude: b * degrees, height: c }),
    );
  }
}

/** Until it knows the time, the receiver fills both fields with ones. */
function stampOf(bytes: Uint8Array, start: number): GpsTime | undefined {
  const week = uint16(bytes, start + 12);
  const tow = uint32(bytes, start + 8) / 1000;
  return isWeekAndTow(week, tow) ? gpsTime(week, tow) : undefined;
}

/** What a receiver leaves in a block that it marks as failed: an empty buffer, or other bits that pass with no preamble. */
function isFiller({ signal, bits, valid }: Frame): boolean {
  return isEmptyBuffer(signal, bits) || (valid && signal !== 'L1C' && !hasPreamble(bits));
}

function frameOf(id: number, bytes: Uint8Array, at: number, stamp: GpsTime): Frame {
  if (id === GPS_RAW_L1C) return l1cFrameAt(bytes, at, stamp);
  const words = littleEndianWords(bytes, at);
  return id === GPS_RAW_CA ? lnavFrame(words) : cnavFrame(id === GPS_RAW_L2C ? 'L2C' : 'L5', words);
}

/** Apart from `frameOf`, so that the other signals do not pay for the closure's context. */
function l1cFrameAt(bytes: Uint8Array, at: number, stamp: GpsTime): Frame {
  return l1cFrame((index) => int32(bytes, at + 4 * index), stamp);
}
