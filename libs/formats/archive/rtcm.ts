import { type Bits, crc24qStep, type Ecef, satelliteName } from '#gps';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import type { BinaryProtocol, PacketReader } from '../framing/plugins.js';
import { type DecodedSet, DecodedSets } from './decoded-sets.js';
import { EPHEMERIS_BYTES, gpsEphemeris, payloadBits, POSITION_BYTES, stationPosition } from './rtcm-messages.js';

const HEADER_BYTES = 3;
const CRC_BYTES = 3;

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

class RtcmReader implements PacketReader {
  private readonly sets: DecodedSets;
  private position: Ecef | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
  ) {
    this.sets = new DecodedSets(findings, 'repeats of an RTCM ephemeris');
  }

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

  end(): void {
    this.sets.end();
    this.announcePosition();
  }

  private readPosition(bits: Bits): void {
    const { virtual, x, y, z } = stationPosition.read(bits);
    if (virtual) return this.findings.skip('positions of virtual stations');
    this.position = [x, y, z];
    this.announcePosition();
  }

  /** A position has no time of its own, and takes that of the records. */
  private announcePosition(): void {
    if (this.position) this.station.fix(this.position, this.sets.lastTime);
  }

  private readEphemeris(set: DecodedSet): void {
    // The same field numbers SBAS satellites from 40.
    if (set.prn >= 40) this.findings.skip('records of SBAS');
    else if (this.sets.add(set)) this.announcePosition();
    else this.findings.problem(`RTCM message 1019 for ${satelliteName(set.prn)} holds no GPS orbit`);
  }
}
