import { toiSymbols } from '#formats';
import {
  type Bits,
  copyBits,
  ecefToGeodetic,
  type GpsTime,
  readField,
  type Signal,
  subframe3Passes,
  SUBFRAME_2_OFFSET,
  SUBFRAME_3_OFFSET,
  TOI,
  towOf,
  weekOf,
  writeBits,
  zeroBits,
} from '#gps';
import type { FrameReceived, StationLocated } from '#health';
import type { SimulatedObservation } from '../receiver.js';
import { putFrameWords, putPacked } from './words.js';

interface SbfBlock {
  readonly id: number;
  readonly bytes: number;
}

/** GPSRawCA, GPSRawL2C, GPSRawL5 and GPSRawL1C, with Septentrio's signal numbers. */
const RAW_BLOCKS: Readonly<Record<Signal, SbfBlock & { readonly source: number }>> = {
  L1CA: { id: 4017, bytes: 60, source: 0 },
  L2C: { id: 4018, bytes: 60, source: 3 },
  L5: { id: 4019, bytes: 60, source: 4 },
  L1C: { id: 4221, bytes: 248, source: 5 },
};
/** The top three bits of an ID are the block's revision. */
const PVT_GEODETIC: SbfBlock = { id: 4007 | (2 << 13), bytes: 96 };
const L1C_SYMBOLS = 1800;

/** CRC-16-CCITT from 0. */
const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
});

export function writeSbf(observations: readonly SimulatedObservation[]): Uint8Array {
  const bytes = new Uint8Array(observations.reduce((sum, observation) => sum + sbfBlockOf(observation).bytes, 0));
  const view = new DataView(bytes.buffer);
  let start = 0;
  for (const observation of observations) {
    if (observation.type === 'frame') putFrame(view, start, observation);
    else putPosition(view, start, observation);
    start = sealSbf(view, start, sbfBlockOf(observation), observation.time);
  }
  return bytes;
}

function sbfBlockOf(observation: SimulatedObservation): SbfBlock {
  return observation.type === 'frame' ? RAW_BLOCKS[observation.signal] : PVT_GEODETIC;
}

function putFrame(view: DataView, start: number, frame: FrameReceived): void {
  view.setUint8(start + 14, frame.prn);
  view.setUint8(start + 15, Number(frame.valid));
  view.setUint8(start + 17, RAW_BLOCKS[frame.signal].source);
  view.setUint8(start + 19, frame.prn);
  if (frame.signal !== 'L1C') return putFrameWords(view, start + 20, frame, false);
  view.setUint8(start + 16, Number(subframe3Passes(frame.bits)));
  putPacked(view, start + 20, l1cSymbols(frame.bits), L1C_SYMBOLS);
}

/** De-interleaved, so each subframe's bits stand in the clear. The LDPC parity symbols after them are left at 0. */
function l1cSymbols(bits: Bits): Bits {
  const symbols = zeroBits(L1C_SYMBOLS);
  toiSymbols(readField(bits, TOI)).forEach((symbol, index) => writeBits(symbols, index + 1, 1, symbol));
  copyBits(bits, SUBFRAME_2_OFFSET + 1, 600, symbols, 53);
  copyBits(bits, SUBFRAME_3_OFFSET + 1, 274, symbols, 1253);
  return symbols;
}

function putPosition(view: DataView, start: number, { position }: StationLocated): void {
  const { latitude, longitude, height } = ecefToGeodetic(position);
  const standAloneMode = 1;
  view.setUint8(start + 14, standAloneMode);
  view.setFloat64(start + 16, (latitude * Math.PI) / 180, true);
  view.setFloat64(start + 24, (longitude * Math.PI) / 180, true);
  view.setFloat64(start + 32, height, true);
}

/** Frames the body that is already in place, and returns where the block ends. */
export function sealSbf(view: DataView, start: number, { id, bytes }: SbfBlock, time: GpsTime): number {
  view.setUint16(start, 0x2440);
  view.setUint16(start + 4, id, true);
  view.setUint16(start + 6, bytes, true);
  view.setUint32(start + 8, towOf(time) * 1000, true);
  view.setUint16(start + 12, weekOf(time), true);
  let crc = 0;
  for (let index = start + 4; index < start + bytes; index++) {
    crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ view.getUint8(index)];
  }
  view.setUint16(start + 2, crc, true);
  return start + bytes;
}
