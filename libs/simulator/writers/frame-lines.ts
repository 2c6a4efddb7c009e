import { bitsToHex, ecefToGeodetic, FRAME_BITS, towOf, weekOf } from '#gps';
import type { SimulatedObservation } from '../receiver.js';

export function writeFrameLines(observations: readonly SimulatedObservation[]): Uint8Array {
  return new TextEncoder().encode(observations.map(frameLine).join(''));
}

function frameLine(observation: SimulatedObservation): string {
  const { station, time } = observation;
  const [week, tow] = [weekOf(time), towOf(time)];
  if (observation.type === 'position') {
    const { latitude, longitude, height } = ecefToGeodetic(observation.position);
    const position = { latitude: round(latitude, 9), longitude: round(longitude, 9), height: round(height, 4) };
    return `${JSON.stringify({ station, week, tow, position })}\n`;
  }
  const { prn, signal } = observation;
  return `${JSON.stringify({ station, prn, signal, week, tow, bits: bitsToHex(observation.bits, FRAME_BITS[signal]) })}\n`;
}

function round(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}
