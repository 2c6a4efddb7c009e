import { ecefToGeodetic, type Geodetic, type GpsTime, type Signal, toUnixMs, towOf } from '#gps';
import type { FrameReceived } from '#health';
import type { SimulatedObservation } from '../receiver.js';
import { putFrameWords } from './words.js';

/** u-blox receivers do not deliver L1C. */
const SIGNAL_ID: Readonly<Partial<Record<Signal, number>>> = { L1CA: 0, L2C: 4, L5: 6 };

const HEADER_BYTES = 6;
const CHECKSUM_BYTES = 2;
const RXM_SFRBX = { id: 0x0213, bytes: 48 };
const NAV_PVT = { id: 0x0107, bytes: 92 };

/** One receiver's stream: a NAV-PVT for each new time, then an RXM-SFRBX for each frame that ends then. */
export class UbxWriter {
  private position?: Geodetic;
  private time?: GpsTime;

  write(observations: readonly SimulatedObservation[]): Uint8Array {
    const most = NAV_PVT.bytes + RXM_SFRBX.bytes + 2 * (HEADER_BYTES + CHECKSUM_BYTES);
    const bytes = new Uint8Array(observations.length * most);
    const view = new DataView(bytes.buffer);
    let end = 0;
    for (const observation of observations) {
      if (observation.type === 'position') this.position = ecefToGeodetic(observation.position);
      if (observation.time !== this.time) {
        this.time = observation.time;
        putSolution(view, end + HEADER_BYTES, observation.time, this.position);
        end = sealUbx(view, end, NAV_PVT);
      }
      if (observation.type === 'frame' && observation.signal in SIGNAL_ID) {
        putSubframe(view, end + HEADER_BYTES, observation);
        end = sealUbx(view, end, RXM_SFRBX);
      }
    }
    return bytes.slice(0, end);
  }
}

function putSubframe(view: DataView, payload: number, frame: FrameReceived): void {
  const [words, channel, version] = [10, frame.prn, 2];
  view.setUint8(payload + 1, frame.prn);
  view.setUint8(payload + 2, SIGNAL_ID[frame.signal] ?? 0);
  view.setUint8(payload + 4, words);
  view.setUint8(payload + 5, channel);
  view.setUint8(payload + 6, version);
  putFrameWords(view, payload + 8, frame, true);
}

function putSolution(view: DataView, payload: number, time: GpsTime, position: Geodetic | undefined): void {
  const utc = new Date(toUnixMs(time));
  const dateAndTimeValid = 0b111;
  view.setUint32(payload, towOf(time) * 1000, true);
  view.setUint16(payload + 4, utc.getUTCFullYear(), true);
  [utc.getUTCMonth() + 1, utc.getUTCDate(), utc.getUTCHours(), utc.getUTCMinutes(), utc.getUTCSeconds()].forEach(
    (value, index) => view.setUint8(payload + 6 + index, value),
  );
  view.setUint8(payload + 11, dateAndTimeValid);
  if (!position) return;
  const [fix3d, fixOk, satellites, accuracyMillimetres] = [3, 1, 10, 1000];
  view.setUint8(payload + 20, fix3d);
  view.setUint8(payload + 21, fixOk);
  view.setUint8(payload + 23, satellites);
  const { longitude, latitude, height } = position;
  [longitude * 1e7, latitude * 1e7, height * 1000, height * 1000, accuracyMillimetres, accuracyMillimetres].forEach(
    (value, index) => view.setInt32(payload + 24 + 4 * index, Math.round(value), true),
  );
}

/** Frames the payload that is already in place, and returns where the message ends. */
export function sealUbx(view: DataView, start: number, { id, bytes }: typeof NAV_PVT): number {
  view.setUint16(start, 0xb562);
  view.setUint16(start + 2, id);
  view.setUint16(start + 4, bytes, true);
  const end = start + HEADER_BYTES + bytes;
  let sum = 0;
  let sumOfSums = 0;
  for (let index = start + 2; index < end; index++) sumOfSums += sum += view.getUint8(index);
  view.setUint8(end, sum);
  view.setUint8(end + 1, sumOfSums);
  return end + CHECKSUM_BYTES;
}
