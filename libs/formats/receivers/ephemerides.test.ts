import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ephemerisOf, gpsTime, lnavData, lnavHeader, SEMICIRCLE, subframe1, subframe3, towOf, weekOf } from '#gps';
import { lacks, SHARED } from '../../../test/support/requirements.js';
import {
  framesOf,
  novatelAsciiLog,
  novatelPacket,
  read,
  recording,
  sbfBlock,
  START,
  ubxPacket,
} from '../streams.testkit.js';

/** Subframes 1 to 3 of PRN 4 from `start`, with some of their fields changed, and the same as the decoder of frames sees them. */
function heard(start = START, { third = {}, ...fields } = {}) {
  const frames = framesOf(recording(18, { start, prns: [4], signals: ['L1CA'] }));
  const data = frames.map(({ bits }) => lnavData(bits));
  subframe1.write(data[0], fields);
  lnavHeader.write(data[0], fields);
  subframe3.write(data[2], third);
  const { orbit, clock } = ephemerisOf(
    'L1CA',
    frames.map(({ bits }) => bits),
    start,
  );
  return { start, data, orbit, clock, ...subframe1.read(data[0]), iode3: subframe3.read(data[2]).iode };
}

function packed(...fields) {
  const types = { b: Uint8Array, h: Uint16Array, i: Uint32Array, f: Float32Array, d: Float64Array };
  return Buffer.concat(fields.map(([type, ...values]) => Buffer.from(types[type].from(values).buffer)));
}

function gpsEphemFields({ start, orbit: o, clock, health, iodc, iode3, tgd, uraIndex }) {
  return [
    ['i', 4],
    ['d', towOf(start)],
    ['i', health, iodc % 256, iode3, weekOf(o.toe), weekOf(start)],
    ['d', towOf(o.toe), o.a, o.deltaN, o.m0, o.e, o.omega, o.cuc, o.cus, o.crc, o.crs, o.cic, o.cis],
    ['d', o.i0, o.iDot, o.omega0, o.omegaDot],
    ['i', iodc],
    ['d', towOf(clock.toc), tgd, clock.af0, clock.af1, clock.af2],
    ['i', 1],
    ['d', 1.46e-4, { 0: 4, 1: 7.84, 15: 67_108_864 }[uraIndex]],
  ];
}

const subframeBytes = ({ data }) =>
  data.map((words) => Buffer.from(words.flatMap((word) => [word >> 22, word >> 14, word >> 6])));
const reference = ({ orbit }) => [4, weekOf(orbit.toe), towOf(orbit.toe)];
const asciiLog = (...log) => Buffer.from(`${novatelAsciiLog(...log)}\r\n`);

const WRITERS = {
  RAWEPHEMB: (set) =>
    novatelPacket(41, set.start, Buffer.concat([packed(['i', ...reference(set)]), ...subframeBytes(set)])),
  RAWEPHEMA: (set) =>
    asciiLog('RAWEPHEMA', set.start, [...reference(set), ...subframeBytes(set).map((bytes) => bytes.toString('hex'))]),
  GPSEPHEMB: (set) => novatelPacket(7, set.start, packed(...gpsEphemFields(set))),
  GPSEPHEMA: (set) =>
    asciiLog(
      'GPSEPHEMA',
      set.start,
      gpsEphemFields(set).flatMap((field) => field.slice(1)),
    ),
  GPSNav({ start, orbit: o, clock, health, uraIndex, iodc, iode3, tgd }) {
    const [deltaN, m0, omega0, i0, omega, omegaDot, iDot] = [
      o.deltaN,
      o.m0,
      o.omega0,
      o.i0,
      o.omega,
      o.omegaDot,
      o.iDot,
    ].map((angle) => angle / SEMICIRCLE);
    return sbfBlock(5891, packed(
      ['i', towOf(start + 6) * 1000], ['h', weekOf(start)], ['b', 4, 0], ['h', weekOf(start) % 1024], ['b', 1, uraIndex, health, 0],
      ['h', iodc], ['b', iodc, iode3, 0, 0], ['f', tgd], ['i', towOf(clock.toc)], ['f', clock.af2, clock.af1, clock.af0, o.crs, deltaN],
      ['d', m0], ['f', o.cuc], ['d', o.e], ['f', o.cus], ['d', Math.sqrt(o.a)], ['i', towOf(o.toe)], ['f', o.cic], ['d', omega0],
      ['f', o.cis], ['d', i0], ['f', o.crc], ['d', omega], ['f', omegaDot, iDot], ['h', weekOf(o.toe) % 1024, weekOf(o.toe) % 1024],
    )); // prettier-ignore
  },
  'AID-EPH'({ data, orbit }) {
    const first = [...data[0]];
    subframe1.write(first, { weekNumber: weekOf(orbit.toe) % 1024 });
    const words = [first, data[1], data[2]].flatMap((subframe) =>
      subframe.slice(2).map((word) => (word >> 6) | 0xa5000000),
    );
    return ubxPacket(0x0b31, packed(['i', 4, 1, ...words]));
  },
};

const recordsOf = (input) => read(input).observations.filter(({ type }) => type === 'record');
const nearly = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, name === 'a' ? 5 : 13)]),
  );

describe.each(Object.entries(WRITERS))('%s', (name, write) => {
  test.each([
    ['in mid-week', START],
    ['with a toe in the next week', gpsTime(2380, 601_200)],
    ['at the start of a week', gpsTime(2381, 30)],
  ])('gives the record that the frames hold, %s, once', (_, start) => {
    const set = heard(start, { health: 63, uraIndex: 15 });
    const { orbit, clock, iodc, tgd } = set;
    expect(recordsOf(Buffer.concat([write(set), write(set)]))).toEqual([
      {
        ...{ type: 'record', station: 'roof', prn: 4, message: 'LNAV', health: 63, uraIndices: [15], issue: iodc, tgd },
        time: name === 'AID-EPH' ? orbit.toe - 7200 : start + 6,
        fitEnd: orbit.toe + 7200,
        orbit: nearly(orbit),
        clock: nearly(clock),
      },
    ]);
  });

  test('skips subframes of different issues', () => {
    const mixed = heard(START, { third: { iode: (heard().iodc + 1) % 256 } });
    expect(() => read(write(mixed))).toThrow('of different issues: 1');
  });

  // AID-EPH does not say when it was heard.
  if (name === 'AID-EPH') return;

  test('dates a return to health when it was heard, also to a set seen before', () => {
    const sets = [
      heard(START),
      heard(START + 30, { health: 63 }),
      heard(START + 60),
      heard(START + 30, { health: 63 }),
    ];
    expect(recordsOf(Buffer.concat(sets.map(write))).map(({ time, health }) => [time - START, health])).toEqual([
      [6, 0],
      [36, 63],
      [66, 0],
    ]);
  });
});

test('RAWEPHEM keeps the alert flag', () => {
  expect(recordsOf(WRITERS.RAWEPHEMB(heard(START, { alert: true })))).toMatchObject([{ alert: true }]);
});

test.each([{ health: 64 }, { uraIndex: 7 }, { tgd: NaN }])(
  'GPSEPHEM with an impossible value is named: %j',
  (change) => {
    expect(() => read(WRITERS.GPSEPHEMB({ ...heard(), ...change }))).toThrow('G04 holds values that no GPS satellite');
  },
);

test("AID-EPH takes its era from the receiver's clock, and may be empty", () => {
  const start = START - gpsTime(1024, 0);
  const clock = ubxPacket(0x0210, packed(['i', towOf(start) * 1000], ['h', weekOf(start), 0]));
  const empty = [8, 104].map((length) => ubxPacket(0x0b31, Buffer.concat([packed(['i', 5])], length)));
  const { observations, summary } = read(Buffer.concat([clock, ...empty, WRITERS['AID-EPH'](heard(start))]));
  expect(observations.map(({ time }) => weekOf(time))).toEqual([weekOf(start)]);
  expect(summary).toMatchObject({ warnings: [], skipped: { 'answers that hold no ephemeris': 2 } });
});

test.skipIf(lacks('shared'))(
  "a real NovAtel's GPSEPHEM and RAWEPHEM agree, and its frame and position are read",
  () => {
    const bytes = readFileSync(join(SHARED, 'data', 'captures', 'novatel-binary.bin'));
    const firstRaw = bytes.indexOf(Buffer.from('aa44121c2900', 'hex'));
    const [decoded, raw] = [bytes.subarray(0, firstRaw), bytes.subarray(firstRaw)].map(recordsOf);
    const pairs = decoded.flatMap((record) =>
      raw.filter(({ prn }) => prn === record.prn).map((other) => [record, other]),
    );
    expect(pairs.map(([{ prn }]) => prn)).toEqual([6, 5, 17, 24]);
    // Its GPSEPHEM holds only the digits of the ASCII form.
    const rounded = (record) => JSON.stringify(record, (_, value) => (value % 1 ? value.toPrecision(4) : value));
    for (const [record, other] of pairs) expect(rounded(record)).toBe(rounded(other));

    const { observations, frames } = read(bytes);
    expect(frames).toMatchObject([{ prn: 20, time: gpsTime(1860, 201_726), valid: true, mislabelled: undefined }]);
    expect(observations.filter(({ type }) => type === 'position')).toHaveLength(1);
  },
);
