import { EPHEMERIS_BYTES, gpsEphemeris, POSITION_BYTES, stationPosition } from '#formats';
import {
  type Bits,
  crc24qStep,
  type Ecef,
  lnavData,
  type LnavData,
  lnavHeader,
  readBits,
  subframe1,
  subframe2,
  subframe3,
  towOf,
  writeBits,
  zeroBits,
} from '#gps';
import type { FrameReceived } from '#health';
import { type EpochMeasured, SPEED_OF_LIGHT } from '#ranging';
import type { RangedObservation } from '../receiver.js';

/** With their MSM signal IDs. */
const CODES = [
  ['l1', 2],
  ['l2p', 10],
  ['l2c', 16],
  ['l5', 23],
] as const;
/** A message holds 64 cells. */
const SATELLITES_IN_MESSAGE = 64 / CODES.length;
const NO_PHASE = 2 ** 21;

/** A reference station's stream: MSM 4 for each epoch, 1019 as each set is heard, and 1005 every 30 s. */
export class RtcmWriter {
  private readonly subframes = new Map<number, (LnavData | undefined)[]>();
  private position: Ecef | undefined;
  private positionSentAt = -Infinity;

  write(observations: readonly RangedObservation[]): Uint8Array {
    return Uint8Array.from(observations.flatMap((observation) => this.messagesOf(observation)).flat());
  }

  private messagesOf(observation: RangedObservation): number[][] {
    if (observation.type === 'frame') return this.ephemeris(observation);
    if (observation.type === 'position') this.position = observation.position;
    const messages = observation.type === 'epoch' ? msm4(observation) : [];
    if (!this.position || Math.abs(observation.time - this.positionSentAt) < 30) return messages;
    this.positionSentAt = observation.time;
    const [bits, [x, y, z]] = [zeroBits(POSITION_BYTES * 8), this.position];
    stationPosition.write(bits, { x, y, z });
    return [sealed(1005, bits, POSITION_BYTES), ...messages];
  }

  private ephemeris({ prn, signal, bits, valid }: FrameReceived): number[][] {
    if (signal !== 'L1CA' || !valid) return [];
    const data = lnavData(bits);
    const { subframe } = lnavHeader.read(data);
    const parts = this.subframes.get(prn) ?? [];
    parts[subframe] = data;
    this.subframes.set(prn, parts);
    if (subframe !== 3 || !parts[1] || !parts[2]) return [];
    const [first, second, third] = [subframe1.read(parts[1]), subframe2.read(parts[2]), subframe3.read(data)];
    if (second.iode !== third.iode || first.iodc % 256 !== third.iode) return [];
    const message = zeroBits(EPHEMERIS_BYTES * 8);
    const renamed = { prn, week: first.weekNumber, fitFlag: second.fitInterval };
    gpsEphemeris.write(message, { ...first, ...second, ...third, ...renamed });
    writeBits(message, 49, 8, third.iode);
    return [sealed(1019, message, EPHEMERIS_BYTES)];
  }
}

function msm4({ time, satellites: all }: EpochMeasured): number[][] {
  return Array.from({ length: Math.ceil(all.length / SATELLITES_IN_MESSAGE) }, (_, part) => {
    const end = (part + 1) * SATELLITES_IN_MESSAGE;
    const satellites = all.slice(end - SATELLITES_IN_MESSAGE, end);
    // Ranges are in milliseconds: a rough one for each satellite, in 1/1024, and the rest for each signal.
    const rough = satellites.map(({ l1 }) => Math.round((l1 / SPEED_OF_LIGHT) * 1000 * 1024));
    const cells = satellites.flatMap((ranges, index) =>
      CODES.flatMap(([code]) => {
        const rest = ((ranges[code] ?? NaN) / SPEED_OF_LIGHT) * 1000 - rough[index] / 1024;
        return Number.isNaN(rest) ? [] : [{ fine: Math.round(rest * 2 ** 24), strength: ranges.strength ?? 0 }];
      }),
    );
    const mask = (length: number, ones: readonly number[]): number[] =>
      Array.from({ length }, (_, index) => Number(ones.includes(index + 1)));
    const fields: [width: number, values: readonly number[]][] = [
      [24, [0]],
      [30, [Math.round(towOf(time) * 1000)]],
      [1, [Number(end < all.length)]],
      [18, [0]],
      [1, mask(64, satellites.map(({ prn }) => prn))],
      [1, mask(32, CODES.map(([, id]) => id))],
      [1, satellites.flatMap((ranges) => CODES.map(([code]) => Number(ranges[code] !== undefined)))],
      [8, rough.map((each) => each >> 10)],
      [10, rough.map((each) => each & 1023)],
      [15, cells.map(({ fine }) => fine & 0x7fff)],
      [22, cells.map(() => NO_PHASE)],
      [5, cells.map(() => 0)],
      [6, cells.map(({ strength }) => strength)],
    ]; // prettier-ignore
    const bytes = Math.ceil(fields.reduce((sum, [width, values]) => sum + width * values.length, 0) / 8);
    const bits = zeroBits(bytes * 8);
    let at = 1;
    for (const [width, values] of fields) {
      values.forEach((value, index) => writeBits(bits, at + index * width, width, value));
      at += width * values.length;
    }
    return sealed(1074, bits, bytes);
  });
}

function sealed(number: number, payload: Bits, length: number): number[] {
  const bits = [...payload];
  writeBits(bits, 1, 12, number);
  const bytes = [0xd3, length >> 8, length & 0xff];
  for (let index = 0; index < length; index++) bytes.push(readBits(bits, 1 + 8 * index, 8));
  const crc = bytes.reduce((sum, byte) => crc24qStep(sum, byte, 8), 0);
  return [...bytes, crc >> 16, (crc >> 8) & 0xff, crc & 0xff];
}
