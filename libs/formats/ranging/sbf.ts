import { gpsTime } from '#gps';
import { uint16, uint32 } from '../framing/little-endian.js';
import { isWeekAndTow } from '../receivers/stamp.js';
import { IMPOSSIBLE_FIELDS } from '../receivers/words.js';
import { type Code, EpochDraft } from './epochs.js';
import type { RangePackets } from './packets.js';

const MEAS_EPOCH = 4027;
const FIRST_SUB_BLOCK = 20;
const [TYPE_1_BYTES, TYPE_2_BYTES] = [20, 12];
const MAX_GPS_SVID = 37;
/** A receiver without the permission for raw measurements falsifies them, and says so in CommonFlags. */
const SCRAMBLED = 0x80;
const NO_STRENGTH = 255;
const NO_OFFSET = -4 * 65_536;

/** By the Type byte, whose top three bits are 0 for the main antenna. */
const CODES: readonly (Code | undefined)[] = ['l1', 'l1p', 'l2p', 'l2c', 'l5'];

/** MeasEpoch. Each satellite has a type 1 sub-block, and then one of type 2 for each further signal. */
export const sbfRanges: RangePackets = (findings, station, epochs) => {
  return {
    read(bytes, start, length) {
      if ((uint16(bytes, start + 4) & 0x1fff) !== MEAS_EPOCH) return false;
      const satellites = subBlocks(bytes, start, start + length);
      const [week, tow] = [uint16(bytes, start + 12), uint32(bytes, start + 8) / 1000];
      if (!satellites) findings.skip(IMPOSSIBLE_FIELDS);
      else if (bytes[start + 17] & SCRAMBLED) findings.skip('epochs that the receiver has scrambled');
      else if (!isWeekAndTow(week, tow)) findings.skip('epochs with no time');
      else {
        epochs.offer(gpsTime(week, tow), station.lastFix, () => {
          const draft = new EpochDraft();
          for (const at of satellites) readSatellite(bytes, at, bytes[start + 15], bytes[start + 16], draft);
          return draft;
        });
      }
      return true;
    },
  };
};

/** Where each type 1 sub-block starts; undefined if the counts do not fit the block. */
function subBlocks(bytes: Uint8Array, start: number, end: number): number[] | undefined {
  const [count, firstLength, furtherLength] = bytes.subarray(start + 14, start + 17);
  if (end < start + FIRST_SUB_BLOCK || firstLength < TYPE_1_BYTES || furtherLength < TYPE_2_BYTES) return undefined;
  const starts: number[] = [];
  let at = start + FIRST_SUB_BLOCK;
  for (; starts.length < count && at + firstLength <= end; at += firstLength + bytes[at + 19] * furtherLength) {
    starts.push(at);
  }
  return starts.length === count && at <= end ? starts : undefined;
}

function readSatellite(
  bytes: Uint8Array,
  at: number,
  firstLength: number,
  furtherLength: number,
  draft: EpochDraft,
): void {
  const prn = bytes[at + 2];
  const millimetres = (bytes[at + 3] & 0x0f) * 2 ** 32 + uint32(bytes, at + 4);
  if (prn > MAX_GPS_SVID || millimetres === 0) return;
  draft.add(prn, CODES[bytes[at + 1]], millimetres / 1000, strengthOf(bytes[at + 15]));
  for (let index = 0; index < bytes[at + 19]; index++) {
    const further = at + firstLength + index * furtherLength;
    const offset = ((bytes[further + 3] << 29) >> 29) * 65_536 + uint16(bytes, further + 6);
    if (offset === NO_OFFSET) continue;
    draft.add(prn, CODES[bytes[further]], (millimetres + offset) / 1000, strengthOf(bytes[further + 2]));
  }
}

/** As coded for C/A. */
function strengthOf(byte: number): number | undefined {
  return byte === NO_STRENGTH ? undefined : byte / 4 + 10;
}
