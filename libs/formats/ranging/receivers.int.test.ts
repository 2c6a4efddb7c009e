import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { crc24qStep, formatUtc, gpsTime, readBits, WEEK_SECONDS, writeBits, zeroBits } from '#gps';
import { epochSlot } from '#ranging';
import { createRangeWriter, RANGE_FORMATS, Simulation } from '#simulator';
import { temporaryFolder } from '../../../test/support/processes.js';
import { lacks } from '../../../test/support/requirements.js';
import { read, sample } from '../archive/archive.testkit.js';
import { readRanging } from './ranging.testkit.js';

const CODES = ['l1', 'l2p', 'l2c', 'l5', 'strength'];
const START = gpsTime(2400, WEEK_SECONDS - 30);
const sent = new Simulation({ start: START, stations: 1, elevationMask: 0 }).advanceWithRangesTo(START + 90);
const sentEpochs = sent.filter(({ type }) => type === 'epoch');
const only = (...types) => sent.filter(({ type }) => types.includes(type));

/** The largest difference between two lists of epochs, which must have the same times, satellites and codes. */
function largestDifference(ours, theirs, codes = CODES) {
  const shape = (epochs) =>
    epochs.map(({ time, satellites }) => [
      time.toFixed(3),
      ...satellites.map((each) => `${each.prn} ${codes.filter((code) => each[code] !== undefined)}`),
    ]);
  expect(shape(ours)).toEqual(shape(theirs));
  const values = (epochs) =>
    epochs.flatMap(({ satellites }) => satellites.flatMap((each) => codes.map((code) => each[code] ?? 0)));
  const other = values(theirs);
  return values(ours).reduce((most, value, index) => Math.max(most, Math.abs(value - other[index])), 0);
}

describe.each(RANGE_FORMATS)('%s', (format) => {
  const bytes = createRangeWriter(format)(sent);

  test('gives back the pseudoranges across the end of a week, in any chunks', () => {
    const { epochs, positions, inputs } = readRanging(bytes);
    const carried = CODES.filter((code) => format !== 'ubx' || code !== 'l2p');
    expect(largestDifference(epochs, sentEpochs, carried)).toBeLessThan(0.01);
    expect(positions).not.toEqual([]);
    expect(readRanging(bytes, {}, 13).inputs).toEqual(inputs);
  });

  test('gives the same frames and records to a caller who does not ask for ranges', () => {
    const { observations, summary } = read(bytes);
    const evidence = (all) => all.filter(({ type }) => type !== 'position');
    expect(evidence(observations)).toEqual(evidence(readRanging(bytes).observations));
    expect(summary).not.toHaveProperty('ranging');
  });
});

test('one epoch is kept in each slot, also where a receiver sends it in two protocols', () => {
  const [epoch] = sentEpochs;
  const [ubx, rtcm] = [createRangeWriter('ubx'), createRangeWriter('rtcm')];
  const everySecond = Array.from({ length: 14 }, (_, second) => [{ ...epoch, time: epoch.time - 2.006 + second }]);
  const { epochs, summary } = readRanging(Buffer.concat(everySecond.flatMap((each) => [ubx(each), rtcm(each)])));
  expect(epochs.map(({ time }) => (time - epoch.time).toFixed(3))).toEqual(['-2.006', '-0.006', '5.994']);
  expect(summary.warnings).toEqual([]);
});

describe('RTCM with no ephemeris', () => {
  const bytes = createRangeWriter('rtcm')(only('epoch', 'position'));
  const times = sentEpochs.map(({ time }) => time);
  const timesIn = ({ epochs }) => epochs.map(({ time }) => time);

  test('is dated by the day given, or by the present if it is live', () => {
    expect(timesIn(readRanging(bytes, { date: START - 2 * 86_400 }))).toEqual(times);
    expect(timesIn(readRanging(bytes, { live: true, now: () => START + 100 }))).toEqual(times);
  });

  test('is otherwise of the past seven days, with a warning', () => {
    const result = readRanging(bytes, { now: () => START + 6 * 86_400 });
    expect(timesIn(result)).toEqual(times);
    expect(result.summary.warnings).toEqual([expect.stringContaining(formatUtc(times[0]).slice(0, 10))]);
    expect(result.positions).toHaveLength(1);
  });
});

/** From pairs of width and value. */
function rtcmMessage(fields: number[][]) {
  const length = Math.ceil(fields.reduce((sum, [width]) => sum + width, 0) / 8);
  const bits = zeroBits(8 * length);
  fields.reduce(
    (at, [width, value]) => (writeBits(bits, at, width, value < 0 ? value + 2 ** width : value), at + width),
    1,
  );
  const bytes = [0xd3, length >> 8, length & 255, ...Array.from({ length }, (_, at) => readBits(bits, 1 + 8 * at, 8))];
  const crc = bytes.reduce((sum, byte) => crc24qStep(sum, byte, 8), 0);
  return Buffer.from([...bytes, crc >> 16, (crc >> 8) & 255, crc & 255]);
}

// prettier-ignore
const head = (number) => [[12, number], [12, 0], [30, 60_000], [1, 0]];
// prettier-ignore
const legacy = (prn, l2Code, difference) => [
  [6, prn], [1, 0], [24, 5_000_000], [20, 9], [7, 9], [8, 70], [8, 170], [2, l2Code], [14, difference], [20, 9], [7, 9], [8, 99],
];
// prettier-ignore
const msm = (number, { rates, fine }) => [
  ...head(number), [18, 0], [32, 2 ** 27], [32, 0], [32, 2 ** 30 + 2 ** 22], [2, 3],
  [8, 70], ...(rates ? [[4, 0]] : []), [10, 512], ...(rates ? [[14, 77]] : []),
  ...(fine
    ? [[20, -32_768], [20, 65_536], [24, 9], [24, 9], [10, 9], [10, 9], [2, 0], [10, 672], [10, 480]]
    : [[15, -1024], [15, 2048], [22, 9], [22, 9], [4, 9], [4, 9], [2, 0], [6, 42], [6, 30]]),
  ...(rates ? [[15, 9], [15, 9]] : []),
];
// prettier-ignore
const MADE_UP = {
  1004: rtcmMessage([...head(1004), [5, 4], [4, 0], ...legacy(5, 3, -150), ...legacy(7, 0, 200), ...legacy(9, 3, -8192), ...legacy(45, 0, 0)]),
  1074: rtcmMessage(msm(1074, { rates: false, fine: false })),
  1075: rtcmMessage(msm(1075, { rates: true, fine: false })),
  1076: rtcmMessage(msm(1076, { rates: false, fine: true })),
  1077: rtcmMessage(msm(1077, { rates: true, fine: true })),
};

test('message 1004 tells L2C from P(Y), and leaves out SBAS and a missing L2', () => {
  const l1 = 100_000 + 70 * 299_792.458;
  const satellites = [{ prn: 5, l2p: l1 - 3 }, { prn: 7, l2c: l1 + 4 }, { prn: 9 }].map((each) => ({
    ...each,
    l1,
    strength: 42.5,
  }));
  const { epochs } = readRanging(MADE_UP[1004], { date: START });
  expect(largestDifference(epochs, [{ time: START + 90, satellites }])).toBeLessThan(1e-6);
});

test.each([1074, 1075, 1076, 1077])('message %i has its own widths', (number) => {
  const [l1, l2p] = [70.5 - 2 ** -14, 70.5 + 2 ** -13].map((milliseconds) => milliseconds * 299_792.458);
  const { epochs } = readRanging(MADE_UP[number], { date: START });
  expect(
    largestDifference(epochs, [{ time: START + 90, satellites: [{ prn: 5, l1, l2p, strength: 42 }] }]),
  ).toBeLessThan(1e-6);
});

test('an epoch of more than 64 cells is joined from its messages', () => {
  const satellites = Array.from({ length: 20 }, (_, index) => ({ prn: index + 1, l1: 2e7 + index, strength: 40 }));
  const epochs = [{ ...sentEpochs[0], satellites }];
  expect(
    largestDifference(readRanging(createRangeWriter('rtcm')(epochs), { date: START }).epochs, epochs),
  ).toBeLessThan(0.01);
});

test('counts that the message cannot hold are a problem', () => {
  for (const fields of [[...head(1004), [5, 31], [4, 0], ...legacy(5, 0, 0)], msm(1077, {}).slice(0, 12)]) {
    expect(() => readRanging(rtcmMessage(fields))).toThrow('impossible time or count');
  }
});

describe.skipIf(lacks('shared', 'convbin'))('against convbin', () => {
  const real = (path) => () => (path.endsWith('.gz') ? gunzipSync(sample(path)) : sample(path));
  test.each([
    ['RXM-RAWX', 'ubx', () => real('ranging/base-20181015-1654.ubx.gz')().subarray(0, 1e6), '2.11'],
    ['RXM-RAWX with L2C', 'ubx', real('captures/2026-04-13-duplicates.ubx'), '3.04'],
    ['RXM-RAW', 'ubx', real('captures/2008-05-26-legacy-sfrb.ubx'), '2.11'],
    ['MSM 7', 'rtcm3', real('ranging/20221213-010900.rtcm.gz'), '3.04'],
    ['1002', 'rtcm3', real('archive/20190529hiroshima.rtcm'), '3.04'],
    ['simulated MSM 4', 'rtcm3', () => createRangeWriter('rtcm')(sent), '3.04'],
    ['simulated MeasEpoch', 'sbf', () => createRangeWriter('sbf')(sent), '3.04'],
    ...Object.entries(MADE_UP).map(([number, bytes]) => [`made-up ${number}`, 'rtcm3', () => bytes, '3.04']),
  ])('%s reads as its RINEX conversion does', (_, format, input, version) => {
    const [cwd, bytes] = [temporaryFolder(), input()];
    const { epochs } = readRanging(bytes);
    const near = formatUtc(Math.round(epochs[0].time)).replaceAll('-', '/').slice(0, -1).split('T');
    writeFileSync(join(cwd, 'input'), bytes);
    const flags = ['-r', format, '-v', version, '-f', '5', '-os', '-tr', ...near];
    execFileSync('convbin', [...flags, '-o', 'out.obs', 'input'], { cwd, stdio: 'ignore' });
    const converted = readRanging(readFileSync(join(cwd, 'out.obs'))).epochs;
    // convbin may drop the first seconds of a recording.
    const first = epochSlot(converted[0].time) + Number(converted[0].time > epochs[0].time + 0.5);
    const [ours, theirs] = [epochs, converted].map((all) => all.filter(({ time }) => epochSlot(time) >= first));
    expect(ours.length).toBeGreaterThan(epochs.length * 0.8);
    expect(largestDifference(ours, theirs, CODES.slice(0, 4))).toBeLessThan(0.001);
    // From SBF, some versions of convbin write strengths that are below 1 dB-Hz.
    if (format !== 'sbf') expect(largestDifference(ours, theirs, ['strength'])).toBeLessThanOrEqual(0.25);
  });
});
