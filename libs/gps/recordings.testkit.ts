import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createReader } from '#formats';
import { decodeFrame, ephemerisOf, gpsTime } from '#gps';
import { SHARED } from '../../test/support/requirements.js';

export const CAPTURES = join(SHARED, 'data', 'captures');
export const THREE_SIGNALS = '2026-04-18-l1-l2c-l5.ubx';
export const SIGNAL_GENERATOR = 'simulator-all-cnav-types.ubx';

export function readBytes(bytes: Uint8Array, station = 'roof') {
  const reader = createReader({ station, now: () => gpsTime(2450, 0) });
  return [...reader.push(bytes), ...reader.end()];
}

export function readCapture(name: string) {
  return readBytes(readFileSync(join(CAPTURES, name)));
}

export function framesIn(observations) {
  return observations
    .filter(({ type }) => type === 'frame')
    .map((frame) => ({ ...frame, decoded: decodeFrame(frame, frame.time) }));
}

const PARTS = [
  ['lnav_subframe_1', 'cnav_ephemeris_1'],
  ['lnav_subframe_2', 'cnav_ephemeris_2'],
  ['lnav_subframe_3', 'cnav_clock'],
];

/** Each satellite's first whole set on a signal, in a recording that does not begin with a cutover. */
export function firstSets(frames, signal) {
  const own = frames.filter((frame) => frame.signal === signal);
  const sets = new Map();
  for (const prn of new Set(own.map((frame) => frame.prn))) {
    const parts = PARTS.map((types) => own.find((frame) => frame.prn === prn && types.includes(frame.decoded.type)));
    if (parts.includes(undefined)) continue;
    const { time } = parts[0];
    const bits = parts.map((part) => part.bits);
    sets.set(prn, { time, ...ephemerisOf(signal, bits, time) });
  }
  return sets;
}
