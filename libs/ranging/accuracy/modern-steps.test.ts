import { describe, expect, test } from 'vitest';
import { SIGNALS } from '#gps';
import { sample } from '../../formats/archive/archive.testkit.js';
import { readRanging } from '../../formats/ranging/ranging.testkit.js';
import { lacks } from '../../../test/support/requirements.js';
import { judged, NEWEST, simulated, START } from '../ranging.testkit.js';

const prn = NEWEST;
const jump = (signal, value) => ({ kind: 'clock_jump', prn, signal, from: START + 120, value });
const heard = (faults) => simulated({ signals: SIGNALS, faults }, 400).filter(({ type }) => type === 'frame');

describe.each(['L2C', 'L1C'])('the frames of %s', (signal) => {
  test('show a step above the tolerance, on that signal alone', () => {
    const [step, ...others] = judged(heard([jump(signal, 100)])).steps;
    expect([step, others]).toMatchObject([{ prn, signal, metres: expect.closeTo(30, 0) }, []]);
    expect(step.from - START).toSatisfy((seconds) => seconds > 120 && seconds < 240);

    const nanoseconds = step.tolerance / 0.2998;
    expect(judged(heard([jump(signal, nanoseconds + 2)])).steps).toHaveLength(1);
    expect(judged(heard([jump(signal, nanoseconds - 2)])).steps).toEqual([]);
  });

  test('show the same step whatever their order, and with a station that is gone', () => {
    const frames = heard([jump(signal, 100)]);
    const left = frames.filter(({ station, time }) => station !== 'a' || time < START + 100).reverse();
    expect(judged(left).steps).toEqual(judged(frames).steps);
  });
});

test('an unhealthy set promises nothing', () => {
  const frames = heard([jump('L5', 100)]);
  expect(
    judged(frames).health.claims.filter(
      (each) => each.source === 'L5' && each.transmitter === prn && each.kind === 'data_set',
    ),
  ).toHaveLength(2);
  expect(judged(frames).steps).toEqual([]);
});

describe.skipIf(lacks('shared'))('a real day of CNAV records', () => {
  const read = () => readRanging(sample('archive/BRD400DLR_S_20260680000_01D_MN.rnx.gz')).observations;

  test('has no step', () => expect(judged(read()).steps).toEqual([]));

  test.each([
    ['CNAV', 'L2C'],
    ['CNV2', 'L1C'],
  ])('has one into and one out of a %s set whose clock is 100 ns off', (message, signal) => {
    // The file has no CNV2 record. One differs only in its health, which is a single bit.
    const cnav = read().filter((each) => each.message === 'CNAV' && each.prn === 5);
    const records = message === 'CNAV' ? cnav : cnav.map((each) => ({ ...each, message, health: 0 }));
    const wrong = records[5];
    const edited = { ...wrong, clock: { ...wrong.clock, af0: wrong.clock.af0 + 1e-7 } };
    const { steps } = judged(records.map((each) => (each === wrong ? edited : each)));
    const step = { prn: wrong.prn, signal, metres: expect.closeTo(30, -0.5) };
    expect(steps).toMatchObject([{ ...step, from: wrong.time }, step]);
  });
});
