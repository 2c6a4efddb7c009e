import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  bitsFromHex,
  checkFrame,
  CNAV2_REDUCED_ALMANAC_OFFSETS,
  cnav2MidiAlmanac,
  cnav2ReducedAlmanac,
  copyBits,
  decodeFrame,
  gpsTime,
  SUBFRAME_3_OFFSET,
  towOf,
  weekOf,
  zeroBits,
} from '#gps';
import { simulate } from '#simulator';
import { lacks } from '../../test/support/requirements.js';
import { CAPTURES, framesIn, readCapture, SIGNAL_GENERATOR, THREE_SIGNALS } from './recordings.testkit.js';

const distinct = (values) => [...new Set(values)].sort((a, b) => a - b);

test.each([
  ['crc_failure', 'L5', { type: 'failed' }],
  ['parity_failure', 'L1CA', { type: 'failed', failedWords: [3, 4, 5, 6, 7, 8, 9, 10] }],
  ['bad_preamble', 'L5', { type: 'bad_preamble', preamble: 0x8a }],
  ['bad_preamble', 'L1CA', { type: 'bad_preamble', preamble: 0x8a }],
  ['constant_bits', 'L5', { type: 'cnav_constant_bits', value: 0, messageType: 10 }],
  ['constant_bits', 'L1CA', { type: 'lnav_constant_bits', value: 0, subframe: 1 }],
  ['default_data', 'L5', { type: 'cnav_default_data', messageType: 0 }],
  ['default_data', 'L1CA', { type: 'lnav_default_data', subframe: 1 }],
])('a frame with %s on %s is named as such, and gives no health', (kind, signal, expected) => {
  const scenario = { start: gpsTime(2400, 0), stations: 1, elevationMask: -90, prns: [11], signals: [signal] };
  const [{ decoded }] = framesIn(simulate({ ...scenario, faults: [{ kind, prn: 11 }] }, 6));
  expect(decoded).toMatchObject(expected);
  expect(decoded).not.toHaveProperty('health');
});

describe.skipIf(lacks('shared'))('on recordings', () => {
  test('live frames tell their own time and satellite, pre-operational L5, and 18 leap seconds', () => {
    const frames = framesIn(readCapture(THREE_SIGNALS));
    const values = (name, chosen) => distinct(frames.filter(chosen).map(({ decoded }) => decoded[name]));
    const ofType = (type) => (frame) => frame.decoded.type === type;
    const week = weekOf(frames[0].time);
    expect(frames.filter(({ decoded, time }) => decoded.tow !== towOf(time))).toEqual([]);
    expect(frames.filter(({ decoded, prn, signal }) => signal !== 'L1CA' && decoded.prn !== prn)).toEqual([]);
    expect(values('weekNumber', ofType('cnav_ephemeris_1'))).toEqual([week]);
    expect(values('weekNumber', ofType('lnav_subframe_1'))).toEqual([week % 1024]);
    expect(values('topWeek', ({ decoded }) => decoded.messageType === 30)).toEqual([week % 256]);
    expect(values('health', ofType('cnav_ephemeris_1'))).toEqual([0b001]);

    const utc = (chosen) => ['leapSeconds', 'leapWeek', 'leapDay', 'futureLeapSeconds'].map((n) => values(n, chosen));
    expect(utc(({ decoded }) => decoded.messageType === 33)).toEqual([[18], [1929], [7], [18]]);
    expect(utc(({ decoded }) => decoded.pageId === 56)).toEqual([[18], [1929 % 256], [7], [18]]);
    const some = frames.slice(0, 3000).map(({ decoded }) => decoded);
    expect(JSON.parse(JSON.stringify(some))).toStrictEqual(some);
  });

  test('an unhealthy satellite shows in its own subframe 1', () => {
    const frames = framesIn(readCapture('2024-02-02-prn27-unhealthy.ubx'));
    const unhealthy = frames.filter(({ decoded }) => decoded.type === 'lnav_subframe_1' && decoded.health !== 0);
    expect(distinct(unhealthy.map(({ prn }) => prn))).toEqual([27]);
  });

  test('every CNAV type is decoded or kept raw', () => {
    const frames = framesIn(readCapture(SIGNAL_GENERATOR)).filter(({ signal }) => signal !== 'L1CA');
    const types = (chosen) =>
      distinct(frames.map(({ decoded }) => decoded).flatMap((d) => (chosen(d) ? [d.messageType] : [])));
    expect(types(({ raw }) => raw?.length === 60)).toEqual([13, 14, 15]);
    expect(types(({ toc }) => toc !== undefined)).toEqual([30, 31, 32, 33, 34, 35, 36, 37]);
    expect(types(({ almanac }) => almanac !== undefined)).toEqual([12, 31, 37]);
    expect(types(({ health }) => health !== undefined)).toEqual([10]);
  });

  test('CNAV-2 frames from QZSS give their time, their satellite and its kind of orbit', () => {
    const rows = readFileSync(join(CAPTURES, 'qzss-cnav2.txt'), 'utf8').trim().split('\n');
    const frames = rows.map((row) => {
      const [week, tow, prn, , , hex] = row.trim().split(/\s+/);
      const [symbols, bits] = [bitsFromHex(hex, 1800), zeroBits(883)];
      copyBits(symbols, 53, 600, bits, 10);
      copyBits(symbols, 1253, 274, bits, 610);
      const decoded = decodeFrame(checkFrame('L1C', bits), gpsTime(+week, +tow));
      return { week: +week, tow: +tow, prn: +prn, bits, decoded };
    });
    expect(frames.length).toBeGreaterThan(900);
    for (const { week, tow, prn, decoded } of frames) {
      const itow = Math.floor((tow - 18) / 7200);
      expect(decoded).toMatchObject({ type: 'cnav2_frame', weekNumber: week, itow, subframe3: { prn } });
      expect(Math.abs(decoded.toe - tow)).toBeLessThanOrEqual(7200);
      // Either the inclined orbit of 0.075, or a geostationary one.
      expect(Math.min(Math.abs(decoded.e - 0.075), decoded.e)).toBeLessThan(0.005);
    }

    const onPage = (page) => frames.filter(({ decoded }) => decoded.subframe3.page === page);
    const midis = onPage(4).map(({ bits }) => cnav2MidiAlmanac.read(bits, SUBFRAME_3_OFFSET));
    const reduced = onPage(3).flatMap(({ bits }) => {
      const packets = CNAV2_REDUCED_ALMANAC_OFFSETS.map((at) => cnav2ReducedAlmanac.read(bits, SUBFRAME_3_OFFSET + at));
      // Unlike GPS, QZSS goes on after an empty packet.
      return packets.filter(({ prn }) => prn !== 0);
    });
    expect(distinct(onPage(1).map(({ decoded }) => decoded.subframe3.leapSeconds))).toEqual([18]);
    expect(distinct(midis.filter(({ prn }) => prn !== 0).map(({ sqrtA }) => Math.round(sqrtA / 10)))).toEqual([649]);
    expect(distinct(reduced.map(({ prn }) => prn))).toEqual(distinct(frames.map(({ prn }) => prn)));
  });
});
