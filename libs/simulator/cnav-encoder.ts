import {
  type Bits,
  clockAlmanacReference,
  clockMessage,
  cnavHeader,
  type Frame,
  FRAME_BITS,
  FRAME_SECONDS,
  type GpsTime,
  isClockMessage,
  messageType10,
  messageType12,
  messageType30,
  messageType33,
  midiAlmanac,
  PREAMBLE,
  readField,
  REDUCED_ALMANAC_OFFSETS,
  reducedAlmanac,
  sealCnav,
  towOf,
  WEEK_SECONDS,
  weekOf,
  nearestTime,
  zeroBits,
} from '#gps';
import type { Almanac } from './almanac.js';
import { carrierBitsOf, type SatelliteFault, valueOf } from './faults.js';
import { ALTERNATING, constantPattern, fillBits, flipBit, WRONG_PREAMBLE } from './patterns.js';
import type { Broadcast } from './broadcast.js';

/** Live satellites send types 10, 11 and 30, then one other message. These take turns in that place. */
const FOURTH_WITH_ALMANAC = [33, 12, 37, 31];

export function encodeCnav(signal: 'L2C' | 'L5', broadcast: Broadcast): Frame {
  const { prn, time, dataSet, almanac, faults } = broadcast;
  const slot = time / FRAME_SECONDS[signal] - 1;
  const cycle = Math.floor(slot / 4);
  const fourth = broadcast.cnavAlmanac ? FOURTH_WITH_ALMANAC[cycle % 4] : 33;
  const messageType = [10, 11, 30, fourth][slot % 4];
  const bits = messageType === 12 ? zeroBits(FRAME_BITS[signal]) : dataSet[Math.min(slot % 4, 2)].slice();

  cnavHeader.write(bits, { preamble: PREAMBLE, prn, messageType, tow: towOf(time) });
  if (messageType === 10) messageType10.write(bits, { health: almanac.usualHealth });
  else if (messageType === 30) messageType30.write(bits, { topWeek: weekOfTop(bits, time) });
  else if (messageType === 33) messageType33.write(bits, almanac.utc);
  else if (messageType !== 11) writeAlmanac(bits, messageType, almanac, Math.floor(cycle / 4));

  for (const fault of faults) distort(bits, messageType, fault);
  sealCnav(bits);
  const valid = !faults.some(({ kind }) => kind === 'crc_failure');
  if (!valid) flipBit(bits, 200);
  return { signal, bits, valid };
}

function weekOfTop(bits: Bits, time: GpsTime): number {
  return weekOf(nearestTime(readField(bits, clockMessage.fields.top), time));
}

function writeAlmanac(bits: number[], messageType: number, almanac: Almanac, turn: number): void {
  (messageType === 12 ? messageType12 : clockAlmanacReference).write(bits, almanac.reference);
  if (messageType === 12 || messageType === 31) {
    const offsets = REDUCED_ALMANAC_OFFSETS[messageType];
    const entries = almanac.batch(turn, offsets.length);
    entries.forEach((entry, index) => reducedAlmanac.write(bits, entry, offsets[index]));
    // After a PRN of 0, filler runs to the end of the last packet (IS-GPS-200 30.3.3.4.6.1).
    const empty = offsets.length - entries.length;
    if (empty > 0) fillBits(bits, offsets[entries.length] + 7, empty * 31 - 6, ALTERNATING);
  } else {
    for (const entry of almanac.batch(turn, 1)) midiAlmanac.write(bits, entry);
  }
}

function distort(bits: number[], messageType: number, fault: SatelliteFault): void {
  const { kind } = fault;
  if (kind === 'alert_flag') cnavHeader.write(bits, { alert: 1 });
  if (kind === 'bad_preamble') cnavHeader.write(bits, { preamble: WRONG_PREAMBLE });
  if (kind === 'constant_bits' && messageType !== 12) fillBits(bits, 39, 238, constantPattern(valueOf(fault)));
  if (kind === 'default_data') {
    cnavHeader.write(bits, { messageType: 0 });
    fillBits(bits, 39, 238, ALTERNATING);
  }
  if (messageType === 10) {
    if (kind === 'ura_index') messageType10.write(bits, { uraEdIndex: valueOf(fault) });
    if (kind === 'carrier_health_bit' || kind === 'outage') {
      messageType10.write(bits, { health: readField(bits, messageType10.fields.health) | carrierBitsOf(fault) });
    }
  }
  if (isClockMessage(messageType) && (kind === 'toe_toc_mismatch' || kind === 'top_mismatch')) {
    const name = kind === 'top_mismatch' ? 'top' : 'toc';
    clockMessage.write(bits, { [name]: (readField(bits, clockMessage.fields[name]) + 300) % WEEK_SECONDS });
  }
}
