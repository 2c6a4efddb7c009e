import { describe, expect, test } from 'vitest';
import {
  almanacEntries,
  almanacPrnOfPage,
  almanacPrns,
  configurationCodes,
  frameFromLnavData,
  gpsTime,
  lnavData,
  pageNumber,
  sealCnav,
  writeBits,
} from '#gps';
import { simulate } from '#simulator';
import { lacks } from '../../test/support/requirements.js';
import { framesIn, readCapture } from './recordings.testkit.js';

const scenario = { start: gpsTime(2400, 0), stations: 1, elevationMask: -90, prns: [11], cnavAlmanac: true };
const frames = framesIn(simulate(scenario, 3 * 3600));
const kindOf = ({ decoded }) => decoded.pageId ?? decoded.messageType ?? decoded.subframe3?.page;
const first = (signal, kind) => frames.find((frame) => frame.signal === signal && kindOf(frame) === kind);
const says = (frame) => almanacEntries(frame, frame.time).length > 0 || configurationCodes(frame) !== undefined;

function edited(frame, edit) {
  const bits = frame.signal === 'L1CA' ? lnavData(frame.bits) : frame.bits.slice();
  edit(bits);
  if (frame.signal === 'L1CA') return { ...frame, ...frameFromLnavData(bits) };
  return { ...frame, bits: frame.signal === 'L1C' ? bits : sealCnav(bits) };
}

const SPEAKING = [
  ['L1CA', 1],
  ['L1CA', 0],
  ['L1CA', 51],
  ['L1CA', 63],
  ['L5', 12],
  ['L5', 31],
  ['L2C', 37],
  ['L1C', 3],
  ['L1C', 4],
  ['L1C', 7],
];

test.each(SPEAKING)('%s %i says nothing once it is damaged', (signal, kind) => {
  const frame = first(signal, kind);
  expect(says(frame)).toBe(true);
  expect(says({ ...frame, valid: false })).toBe(false);
  // On L1C this fails subframe 3 alone. Elsewhere it is a bad preamble under a good check.
  expect(says(edited(frame, (bits) => writeBits(bits, signal === 'L1C' ? 850 : 1, 8, 0x55)))).toBe(false);
});

test.each([0, 1])('bits that are all %i are no almanac', (bit) => {
  const fill = (from, to) => (bits) => {
    for (let position = from; position <= to; position++) {
      if (to === 276 || (position - 1) % 30 < 24) writeBits(bits, position, 1, bit);
    }
  };
  expect(says(edited(first('L1CA', 1), fill(61, 300)))).toBe(false);
  for (const type of [12, 31, 37]) expect(says(edited(first('L5', type), fill(39, 276)))).toBe(false);
});

test.each(SPEAKING.slice(4, 9))('%s %i lists each satellite, and takes no filler for one', (signal, kind) => {
  const own = frames.filter((frame) => frame.signal === signal && kindOf(frame) === kind);
  const entries = own.flatMap((frame) => almanacEntries(frame, frame.time));
  const prns = Array.from({ length: 32 }, (_, index) => index + 1).filter((prn) => prn !== 21);
  expect([...new Set(entries.map(({ prn }) => prn))].sort((a, b) => a - b)).toEqual(prns);
  expect(new Set(entries.map((entry) => `${entry.carrierHealth} ${'healthWord' in entry}`))).toEqual(
    new Set(['1 false']),
  );
});

test('the PRNs of a page are those of its entries, also from an upper PRN', () => {
  for (const transmitter of [11, 40]) {
    const named = (read) => frames.slice(0, 2000).map((frame) => read(frame, frame.time, transmitter));
    expect(named(almanacPrns)).toEqual(named(almanacEntries).map((entries) => entries.map(({ prn }) => prn)));
  }
});

test('paging starts afresh with the week', () => {
  expect([604_794, 0, 6, 30, 36, 750, 756].map(pageNumber)).toEqual([10, 10, 1, 1, 2, 25, 1]);
});

describe.skipIf(lacks('shared'))('on recordings', () => {
  test('each almanac page comes in the place that a dummy page would be dated by', () => {
    const pages = framesIn(readCapture('2025-08-21-lnav.txt')).filter(({ decoded }) => decoded.pageId <= 32);
    const named = pages.map(({ decoded }) => [decoded.pageId, almanacPrnOfPage(decoded.subframe, decoded.page)]);
    expect(new Set(named.map(([, prn]) => prn)).size).toBe(32);
    expect(new Set(named.filter(([id, prn]) => id !== prn).map(String))).toEqual(new Set(['0,20']));
  });

  test('almanac pages and both pages 25 name the same unhealthy satellites, and the blocks of 2024', () => {
    const decoded = framesIn(readCapture('2024-02-02-prn27-unhealthy.ubx')).map((frame) => frame.decoded);
    const unusable = (chosen) =>
      new Set(
        decoded.filter(chosen).flatMap(({ almanac }) => almanac.flatMap((e) => (e.dummy || e.healthWord ? e.prn : []))),
      );
    expect(unusable(({ pageId }) => pageId <= 32)).toEqual(new Set([1, 27]));
    expect(unusable(({ pageId }) => pageId === 51 || pageId === 63)).toEqual(new Set([1, 27]));
    const { configuration } = decoded.find(({ pageId }) => pageId === 63);
    expect(configuration.flatMap((code, index) => (code === 4 ? index + 1 : []))).toEqual([4, 11, 14, 18, 23, 28]);
  });
});
