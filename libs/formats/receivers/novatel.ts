import {
  FRAME_SECONDS,
  geodeticToEcef,
  gpsTime,
  type GpsTime,
  isPrn,
  NOT_STATED,
  statedTow,
  towOf,
  WEEK_SECONDS,
} from '#gps';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import { crc32 } from '../framing/crc32.js';
import { float32, float64, int32, uint16, uint32 } from '../framing/little-endian.js';
import type { BinaryProtocol, TextFormat } from '../framing/plugins.js';
import { Ephemerides } from './ephemerides.js';
import { bytesFromHex } from './hex.js';
import { gpsEphem, setOfGpsEphem, setOfRawEphem } from './novatel-ephemeris.js';
import { isWeekAndTow } from './stamp.js';
import { bigEndianWord, bigEndianWords, cnavFrame, IMPOSSIBLE_FIELDS, lnavFrameWithoutParity } from './words.js';

const HEADER_LENGTH = 28;
const CRC_LENGTH = 4;
const [SUBFRAME_BYTES, CNAV_BYTES] = [30, 38];

const [RAWGPSSUBFRAME, BESTPOS, RAWCNAVFRAME, GPSCNAVRAWMESSAGE] = [25, 42, 1066, 2262];
const [GPSEPHEM, RAWEPHEM] = [7, 41];
const SIGNAL_TYPES: Readonly<Record<string, CnavSignal>> = { 69: 'L2C', GPSL2C: 'L2C', 103: 'L5', GPSL5: 'L5' };
const MAX_CHANNELS = 1024;
const OTHER_LOGS = 'other NovAtel logs';

type CnavSignal = 'L2C' | 'L5';

/** What the binary and ASCII forms of the logs have in common. A log's header gives the start of its frame. */
class Logs {
  private readonly signalOfChannel = new Map<number, CnavSignal>();
  readonly ephemerides: Ephemerides;

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
  ) {
    this.ephemerides = new Ephemerides(findings);
  }

  subframe(start: GpsTime, prn: number, data: ArrayLike<number>): void {
    if (!isPrn(prn) || data.length < SUBFRAME_BYTES) return this.findings.skip(IMPOSSIBLE_FIELDS);
    const frame = lnavFrameWithoutParity((index) => bigEndianWord(data, 3 * index) >>> 8);
    if (Number.isNaN(start)) this.station.frame(prn, frame);
    else this.station.stampedFrame(prn, frame, start + FRAME_SECONDS.L1CA);
  }

  cnav(start: GpsTime, prn: number, signal: CnavSignal | undefined, data: ArrayLike<number>): void {
    if (!isPrn(prn) || data.length < CNAV_BYTES) return this.findings.skip(IMPOSSIBLE_FIELDS);
    if (!signal) return this.findings.skip('CNAV frames of an unknown signal');
    const frame = cnavFrame(signal, bigEndianWords(data, 0));
    if (Number.isNaN(start)) this.station.frame(prn, frame);
    else this.station.stampedFrame(prn, frame, start + FRAME_SECONDS[signal]);
  }

  /** RAWCNAVFRAME does not name its signal, but a message lasts 6 s on L5 and 12 s on L2C. */
  unnamedCnav(start: GpsTime, prn: number, channel: number, data: ArrayLike<number>): void {
    const end = statedTow(cnavFrame('L5', bigEndianWords(data, 0)));
    const lasted = end === NOT_STATED ? NaN : Math.round(end - towOf(start) + WEEK_SECONDS) % WEEK_SECONDS;
    const signal = (['L2C', 'L5'] as const).find((each) => FRAME_SECONDS[each] === lasted);
    if (signal && channel < MAX_CHANNELS) this.signalOfChannel.set(channel, signal);
    this.cnav(start, prn, signal ?? this.signalOfChannel.get(channel), data);
  }

  rawEphemeris(logged: GpsTime, prn: number, week: number, subframes: readonly ArrayLike<number>[]): void {
    if (subframes.some(({ length }) => length < SUBFRAME_BYTES)) return this.findings.skip(IMPOSSIBLE_FIELDS);
    this.ephemerides.add(setOfRawEphem(prn, week, subframes, logged));
  }

  /** The height is above the geoid. */
  position(latitude: number, longitude: number, height: number, undulation: number): void {
    this.station.fix(geodeticToEcef({ latitude, longitude, height: height + undulation }));
  }
}

/** NaN until the receiver knows the week. */
function headerTime(week: number, seconds: number): GpsTime {
  return week > 0 && isWeekAndTow(week, seconds) ? gpsTime(week, seconds) : NaN;
}

export const novatelBinary: BinaryProtocol = {
  name: 'NovAtel',
  sync: 0xaa,
  headerLength: 10,
  packetLength: (bytes, start) =>
    bytes[start + 1] === 0x44 && bytes[start + 2] === 0x12 && bytes[start + 3] >= HEADER_LENGTH
      ? bytes[start + 3] + uint16(bytes, start + 8) + CRC_LENGTH
      : 0,
  passes: (bytes, start, length) => crc32(0, bytes, start, start + length) === 0,
  open(findings, stations) {
    const logs = new Logs(findings, stations.own);
    return {
      read(bytes, start, length) {
        const isResponse = bytes[start + 6] >= 0x80;
        const id = isResponse ? undefined : uint16(bytes, start + 4);
        const time = headerTime(uint16(bytes, start + 14), uint32(bytes, start + 16) / 1000);
        const body = bytes.subarray(start + bytes[start + 3], start + length - CRC_LENGTH);
        const prn = int32(body, 4);
        if (id === RAWGPSSUBFRAME) logs.subframe(time, prn, body.subarray(12));
        else if (id === RAWCNAVFRAME) logs.unnamedCnav(time, prn, uint32(body, 0), body.subarray(12));
        else if (id === GPSCNAVRAWMESSAGE) logs.cnav(time, prn, SIGNAL_TYPES[int32(body, 8)], body.subarray(16));
        else if (id === RAWEPHEM) {
          const subframes = [0, 1, 2].map((index) => body.subarray(12 + index * SUBFRAME_BYTES));
          logs.rawEphemeris(time, int32(body, 0), uint32(body, 4), subframes);
        } else if (id === GPSEPHEM && body.length >= gpsEphem.length) {
          logs.ephemerides.add(setOfGpsEphem(gpsEphem.fromBytes(body, 0), time));
        } else if (id === BESTPOS && body.length >= 36 && int32(body, 0) === 0) {
          logs.position(float64(body, 8), float64(body, 16), float64(body, 24), float32(body, 32));
        } else findings.skip(OTHER_LOGS);
      },
    };
  },
};

/** A port prompt such as `[COM1]` may come first. */
const ASCII_LOG = /^\s*(?:\[\w+\])?#([A-Z0-9]+A,[^;]*);([^*]*)(?:\*([0-9a-f]{8}))?/i;
const encoder = new TextEncoder();

export const novatelAscii: TextFormat = (findings, stations) => {
  const logs = new Logs(findings, stations.own);

  function readLog(header: string[], body: string[]): void {
    const time = headerTime(Number(header[5]), Number(header[6]));
    const prn = Number(body[1]);
    const data = (column: number): number[] => bytesFromHex(body[column] ?? '') ?? [];
    if (header[0] === 'RAWGPSSUBFRAMEA') logs.subframe(time, prn, data(3));
    else if (header[0] === 'RAWCNAVFRAMEA') logs.unnamedCnav(time, prn, Number(body[0]), data(3));
    else if (header[0] === 'GPSCNAVRAWMESSAGEA') logs.cnav(time, prn, signalNamed(body[2]), data(4));
    else if (header[0] === 'RAWEPHEMA') logs.rawEphemeris(time, Number(body[0]), Number(body[1]), [3, 4, 5].map(data));
    else if (header[0] === 'GPSEPHEMA') logs.ephemerides.add(setOfGpsEphem(gpsEphem.fromColumns(body), time));
    else if (header[0] === 'BESTPOSA' && body[0] === 'SOL_COMPUTED') {
      logs.position(Number(body[2]), Number(body[3]), Number(body[4]), Number(body[5]));
    } else findings.skip(OTHER_LOGS);
  }

  return {
    read(line, lineNumber) {
      const match = ASCII_LOG.exec(line);
      if (!match || match[1].split(',').length !== 10) return false;
      findings.found('NovAtel');
      const [, header, body, crc] = match;
      const covered = encoder.encode(`${header};${body}`);
      if (crc32(0, covered, 0, covered.length) >>> 0 === parseInt(crc, 16)) readLog(header.split(','), body.split(','));
      else findings.problem("the log's CRC is wrong or missing", lineNumber);
      return true;
    },
  };
};

function signalNamed(name: string): CnavSignal | undefined {
  return Object.hasOwn(SIGNAL_TYPES, name) ? SIGNAL_TYPES[name] : undefined;
}
