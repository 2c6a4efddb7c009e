import {
  type Bits,
  crc24qStep,
  DAY_SECONDS,
  type Ecef,
  type GpsTime,
  gpsTime,
  HOUR_SECONDS,
  nearestWeek,
  orbitFromBroadcast,
  satelliteName,
  type ValuesOf,
  WEEK_SECONDS,
  weekOf,
} from '#gps';
import type { Period } from '#health';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import type { BinaryProtocol, PacketReader } from '../framing/plugins.js';
import { placeWeek } from './era.js';
import { couldBeSentAt, extendedFitHours, isGpsOrbit, lnavFit, UPLOAD_OFFSET_SECONDS } from './fit.js';
import { EPHEMERIS_BYTES, gpsEphemeris, payloadBits, POSITION_BYTES, stationPosition } from './rtcm-messages.js';

const HEADER_BYTES = 3;
const CRC_BYTES = 3;
const REPEAT_SECONDS = 120;
/** A set is replaced this long before the end of its fit (IS-GPS-200 table 20-XII). */
const REPLACED_SECONDS = 2 * HOUR_SECONDS;
const REMEMBERED_SETS = 8;

export const rtcm3: BinaryProtocol = {
  name: 'RTCM 3',
  sync: 0xd3,
  headerLength: HEADER_BYTES,
  packetLength: (bytes, start) =>
    bytes[start + 1] > 3 ? 0 : HEADER_BYTES + ((bytes[start + 1] << 8) | bytes[start + 2]) + CRC_BYTES,
  passes(bytes, start, length) {
    let crc = 0;
    for (let at = start; at < start + length; at++) crc = crc24qStep(crc, bytes[at], 8);
    return crc === 0;
  },
  open: (findings, stations) => new RtcmReader(findings, stations.own),
};

type Ephemeris = ValuesOf<typeof gpsEphemeris>;

/** What has been emitted for one satellite. */
interface Emitted {
  /** The newest last. */
  readonly sets: readonly string[];
  readonly time: GpsTime;
  readonly emittedAt: GpsTime;
}

class RtcmReader implements PacketReader {
  private readonly emitted = new Map<number, Emitted>();
  private lastToe: GpsTime | undefined;
  private position: Ecef | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
  ) {}

  read(bytes: Uint8Array, start: number, length: number): void {
    const [payload, size] = [start + HEADER_BYTES, length - HEADER_BYTES - CRC_BYTES];
    const number = size < 2 ? 0 : (bytes[payload] << 4) | (bytes[payload + 1] >> 4);
    const needed = number === 1019 ? EPHEMERIS_BYTES : number === 1005 || number === 1006 ? POSITION_BYTES : 0;
    this.findings.advice ??= 'Of RTCM 3, only message 1019 (GPS ephemeris) tells of health: enable it.';
    if (needed === 0) this.findings.skip('other RTCM messages');
    else if (size < needed) this.findings.problem(`RTCM message ${number} has ${size} of its ${needed} bytes`);
    else if (number === 1019) this.readEphemeris(gpsEphemeris.read(payloadBits(bytes, payload, needed)));
    else this.readPosition(payloadBits(bytes, payload, needed));
  }

  private readPosition(bits: Bits): void {
    const { virtual, x, y, z } = stationPosition.read(bits);
    if (virtual) return this.findings.skip('positions of virtual stations');
    this.position = [x, y, z];
    this.station.fix(this.position, this.lastTime());
  }

  private lastTime(): GpsTime | undefined {
    return this.emitted.size === 0 ? undefined : Math.max(...[...this.emitted.values()].map(({ time }) => time));
  }

  private readEphemeris(values: Ephemeris): void {
    const { prn, health, uraIndex, iodc } = values;
    // The same field numbers SBAS satellites from 40.
    if (prn >= 40) return this.findings.skip('records of SBAS');
    const toe = this.placeToe(values);
    const orbit = orbitFromBroadcast({ ...values, a: values.sqrtA ** 2 }, toe);
    if (prn === 0 || values.toe >= WEEK_SECONDS || !isGpsOrbit(orbit)) {
      return this.findings.problem(`RTCM message 1019 for ${satelliteName(prn)} holds no GPS orbit`);
    }
    this.lastToe = toe;
    const fit = lnavFit(toe, values.fitFlag ? extendedFitHours(iodc) : 4);
    const set = [toe, iodc, values.m0, health, uraIndex].join();
    const before = this.emitted.get(prn);
    const now = Math.floor(this.findings.options.now());
    const time = this.timeOf(set, toe, fit, now, before);
    if (time === undefined) return this.findings.skip('repeats of an RTCM ephemeris');
    const sets = before?.sets.includes(set) ? before.sets : [...(before?.sets ?? []), set].slice(-REMEMBERED_SETS);
    this.emitted.set(prn, { sets, time, emittedAt: now });
    const { station } = this.findings.options;
    const evidence = { time, fitEnd: fit.to, health, uraIndices: [uraIndex], orbit };
    this.findings.emit({ type: 'record', station, prn, message: 'LNAV', ...evidence });
    if (this.position) this.station.fix(this.position, this.lastTime());
  }

  /** Undefined for a repeat that says nothing new. A live one keeps its time, and shows that the stream is alive. */
  private timeOf(set: string, toe: GpsTime, fit: Period, now: GpsTime, before?: Emitted): GpsTime | undefined {
    // Receivers go on repeating a set long after the satellite has stopped sending it.
    const onAir = couldBeSentAt(now, { from: fit.from, to: fit.to - REPLACED_SECONDS + UPLOAD_OFFSET_SECONDS });
    const heardLive = this.findings.options.live && onAir;
    if (before?.sets.includes(set)) {
      const isDue = heardLive && before.sets.at(-1) === set && now - before.emittedAt >= REPEAT_SECONDS;
      return isDue ? before.time : undefined;
    }
    if (heardLive) return now;
    // An upload may come at any time, with a fit that starts before that of the set that it replaces.
    const replaces = before && toe % HOUR_SECONDS !== 0 && before.time > fit.from && before.time <= toe;
    return replaces ? before.time : Math.max(0, fit.from);
  }

  /** The week is that of transmission, or from some encoders that of toe. They differ for a toe at the start of a week. */
  private placeToe({ week, toe }: Ephemeris): GpsTime {
    const { live, date } = this.findings.options;
    const now = this.findings.options.now();
    const present = nearestWeek(week, 10, now);
    const isPresent = live && Math.abs(present - weekOf(now)) <= 1;
    const time = gpsTime(isPresent ? present : placeWeek(week, now + DAY_SECONDS, this.findings), toe);
    if (toe >= REPLACED_SECONDS - UPLOAD_OFFSET_SECONDS) return time;
    const hints = [isPresent ? now : undefined, this.lastToe, date];
    return hints.some((hint) => hint !== undefined && Math.abs(hint - time) < 2 * DAY_SECONDS)
      ? time
      : time + WEEK_SECONDS;
  }
}
