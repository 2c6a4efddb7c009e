import { towOf, weekOf } from '#gps';
import type { EpochMeasured } from '#ranging';
import type { RangedObservation, SimulatedObservation } from '../receiver.js';
import { RtcmWriter } from './rtcm.js';
import { sealSbf } from './sbf.js';
import { sealUbx } from './ubx.js';
import { createWriter } from './writer.js';

/** The formats that carry pseudoranges. RTCM carries no frames, only the data sets that they make up. */
export const RANGE_FORMATS = ['ubx', 'sbf', 'rtcm'] as const;
export type RangeFormat = (typeof RANGE_FORMATS)[number];

/** Like `createWriter`, for one station's observations with their pseudoranges. */
export function createRangeWriter(format: RangeFormat): (observations: readonly RangedObservation[]) => Uint8Array {
  if (format === 'rtcm') {
    const writer = new RtcmWriter();
    return (observations) => writer.write(observations);
  }
  const [writeOthers, writeEpoch] = [createWriter(format), format === 'ubx' ? rawx : measEpoch];
  return (observations) => {
    const pieces: Uint8Array[] = [];
    const others: SimulatedObservation[] = [];
    for (const observation of observations) {
      if (observation.type === 'epoch') pieces.push(writeOthers(others.splice(0)), writeEpoch(observation));
      else others.push(observation);
    }
    return joined([...pieces, writeOthers(others)]);
  };
}

function joined(pieces: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const piece of pieces) {
    bytes.set(piece, end);
    end += piece.length;
  }
  return bytes;
}

/** UBX-RXM-RAWX. u-blox receivers do not track P(Y). */
function rawx({ time, satellites }: EpochMeasured): Uint8Array {
  const measurements = satellites.flatMap(({ prn, l1, l2c, l5, strength = 0 }) =>
    [[0, l1], [3, l2c], [7, l5]].flatMap(([id = 0, metres]) => (metres ? [{ prn, id, metres, strength }] : [])),
  ); // prettier-ignore
  const bytes = 16 + 32 * measurements.length;
  const view = new DataView(new ArrayBuffer(bytes + 8));
  const [payload, version, rangeIsValid] = [6, 1, 1];
  view.setFloat64(payload, towOf(time), true);
  view.setUint16(payload + 8, weekOf(time), true);
  view.setUint8(payload + 11, measurements.length);
  view.setUint8(payload + 13, version);
  measurements.forEach(({ prn, id, metres, strength }, index) => {
    const at = payload + 16 + 32 * index;
    view.setFloat64(at, metres, true);
    view.setUint8(at + 21, prn);
    view.setUint8(at + 22, id);
    view.setUint8(at + 26, strength);
    view.setUint8(at + 30, rangeIsValid);
  });
  sealUbx(view, 0, { id: 0x0215, bytes });
  return new Uint8Array(view.buffer);
}

const [TYPE_1_BYTES, TYPE_2_BYTES] = [20, 12];
const NO_CARRIER = -128;

/** SBF MeasEpoch: a sub-block for each satellite's C/A, then a shorter one for each further signal. */
function measEpoch({ time, satellites }: EpochMeasured): Uint8Array {
  const view = new DataView(new ArrayBuffer(20 + satellites.length * (TYPE_1_BYTES + 3 * TYPE_2_BYTES)));
  [satellites.length, TYPE_1_BYTES, TYPE_2_BYTES].forEach((value, index) => view.setUint8(14 + index, value));
  let at = 20;
  for (const { prn, l1, l2p, l2c, l5, strength = 10 } of satellites) {
    const millimetres = Math.round(l1 * 1000);
    const further = [l2p, l2c, l5].flatMap((metres, index) => (metres ? [{ type: 2 + index, metres }] : []));
    view.setUint8(at + 2, prn);
    view.setUint8(at + 3, Math.floor(millimetres / 2 ** 32));
    view.setUint32(at + 4, millimetres % 2 ** 32, true);
    view.setInt8(at + 14, NO_CARRIER);
    view.setUint8(at + 15, 4 * (strength - 10));
    view.setUint8(at + 19, further.length);
    at += TYPE_1_BYTES;
    for (const { type, metres } of further) {
      const offset = Math.round(metres * 1000) - millimetres;
      view.setUint8(at, type);
      view.setUint8(at + 2, 4 * (strength - 10));
      view.setUint8(at + 3, (offset >> 16) & 7);
      view.setInt8(at + 4, NO_CARRIER);
      view.setUint16(at + 6, offset & 0xffff, true);
      at += TYPE_2_BYTES;
    }
  }
  return new Uint8Array(view.buffer, 0, sealSbf(view, 0, { id: 4027, bytes: at }, time));
}
