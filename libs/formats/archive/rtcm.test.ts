import { expect, test } from 'vitest';
import { crc24qStep, gpsTime, readBits, writeBits, zeroBits } from '#gps';
import { createReader } from '../reader.js';
import { read } from './archive.testkit.js';
import { EPHEMERIS_BYTES, gpsEphemeris, POSITION_BYTES, stationPosition } from './rtcm-messages.js';

const WEEK = 2400;
const at = (tow: number) => gpsTime(WEEK, tow);

function packet(number: number, length: number, fill: (bits: number[]) => void) {
  const bits = zeroBits(Math.max(length, 2) * 8);
  writeBits(bits, 1, 12, number);
  fill(bits);
  const bytes = [0xd3, 0, length, ...Array.from({ length }, (_, index) => readBits(bits, index * 8 + 1, 8))];
  const crc = bytes.reduce((sum, byte) => crc24qStep(sum, byte, 8), 0);
  return Buffer.from([...bytes, crc >> 16, (crc >> 8) & 0xff, crc & 0xff]);
}

const ephemeris = (values) =>
  packet(1019, EPHEMERIS_BYTES, (bits) => gpsEphemeris.write(bits, { prn: 7, week: WEEK, sqrtA: 5153.6, ...values }));
const nominal = ephemeris({ toe: 14_400 });
const upload = ephemeris({ toe: 14_384, health: 63 });
const timesIn = (...packets: Buffer[]) => read(Buffer.concat(packets)).records.map(({ time }) => time - at(0));

test('in a file, a set counts once, from the start of its fit', () => {
  expect(read(Buffer.concat([nominal, nominal])).records).toMatchObject([
    { prn: 7, message: 'LNAV', time: at(7200), fitEnd: at(21_600), health: 0, uraIndices: [0] },
  ]);
});

test('an upload never starts before the set that it replaced', () => {
  expect(timesIn(upload)).toEqual([7200]);
  expect(timesIn(nominal, ephemeris({ toe: 12_992, health: 63 }), nominal)).toEqual([7200, 7200]);
});

test('a toe at the start of a week is placed alike from either week number', () => {
  const earlier = ephemeris({ week: WEEK - 1, toe: 597_600 });
  expect(timesIn(ephemeris({ week: WEEK - 1, toe: 0 }))).toEqual([-7200]);
  expect(timesIn(earlier, ephemeris({ toe: 0 }))).toEqual([-14_400, -7200]);
  expect(timesIn(ephemeris({ toe: 0 }), ephemeris({ toe: 7200 }))).toEqual([-7200, 0]);
});

test("an upload's fit ends on the hour, and a set keeps its clock and issue of data", () => {
  const values = { toe: 14_384, toc: 14_384, iodc: 300, af0: 2 ** -14, af1: -(2 ** -40), tgd: -(2 ** -28) };
  expect(read(ephemeris(values)).records).toMatchObject([
    { fitEnd: at(21_600), issue: 300, clock: { toc: at(14_384), af0: values.af0, af1: values.af1 }, tgd: values.tgd },
  ]);
});

function live(...arrivals: [tow: number, packet: Buffer][]) {
  let now = 0;
  const reader = createReader({ station: 'roof', live: true, now: () => now });
  return arrivals.flatMap(([tow, bytes]) => {
    now = at(tow) + 0.5;
    return reader.push(bytes).map(({ time, health }) => [time - at(0), health]);
  });
}

test('live, a set counts from when it is first heard, and is repeated once in two minutes', () => {
  expect(live([8000, nominal], [8119, nominal], [8120, nominal], [8130, upload], [8400, nominal])).toEqual([
    [8000, 0],
    [8000, 0],
    [8130, 63],
  ]);
});

test('live, a set that is no longer on the air is dated by its content', () => {
  expect(live([16_000, nominal], [17_000, nominal])).toEqual([[7200, 0]]);
  expect(live([8000 + 604_800, nominal])).toEqual([[7200, 0]]);
});

test('a station position goes with the records', () => {
  const position = packet(1005, POSITION_BYTES, (bits) => stationPosition.write(bits, { x: -4e6, y: 3e6, z: 3.95e6 }));
  const expected = {
    type: 'position',
    time: at(7200),
    position: [-4e6, 3e6, 3.95e6].map((metres) => expect.closeTo(metres)),
  };
  expect(read(Buffer.concat([position, nominal])).observations[1]).toMatchObject(expected);
  expect(read(Buffer.concat([nominal, position])).observations[1]).toMatchObject(expected);
});

test('short and empty ephemerides are reported, and a stream without any says what to enable', () => {
  const { records, summary } = read(Buffer.concat([packet(1019, 20, () => {}), ephemeris({ sqrtA: 0 }), nominal]));
  expect([records.length, summary.problems.length]).toEqual([1, 2]);
  expect(() => read(packet(1077, 40, () => {}))).toThrow('message 1019');
});
