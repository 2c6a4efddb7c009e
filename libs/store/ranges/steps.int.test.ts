import { expect, test } from 'vitest';
import { EVERY_PRN, SIGNALS } from '#gps';
import { sample } from '../../formats/archive/archive.testkit.js';
import { readRanging } from '../../formats/ranging/ranging.testkit.js';
import { judged, NEWEST, simulated, START } from '../../ranging/ranging.testkit.js';
import { lacks } from '../../../test/support/requirements.js';
import { openStore } from '../store.testkit.js';
import { readSteps } from './steps.js';

test('the steps in frames of every signal are those found offline, and were not known before the frames came', async () => {
  const faults = [{ kind: 'clock_jump', prn: NEWEST, from: START + 120, value: 100 }];
  const frames = simulated({ signals: SIGNALS, faults }, 400).filter(({ type }) => type === 'frame');
  const { database, commit, clock } = await openStore();
  // No frame that began before the jump: one of L1C lasts 18 s.
  await commit(frames.filter(({ time }) => time > START + 120 + 18));
  const before = new Date(clock.ms);
  clock.ms += 1000;
  await commit(frames);

  const steps = await readSteps(database, EVERY_PRN, START + 400);
  expect(steps.map(({ signal }) => signal).sort()).toEqual(['L1C', 'L1CA', 'L2C']);
  expect(steps).toEqual(judged(frames).steps);
  expect(await readSteps(database, EVERY_PRN, START + 400, before)).toEqual([]);
  expect(await readSteps(database, EVERY_PRN, START + 7600)).toEqual([]);
});

test.skipIf(lacks('shared'))('so are the steps in CNAV records', async () => {
  const all = readRanging(sample('archive/BRD400DLR_S_20260680000_01D_MN.rnx.gz')).observations;
  const records = all.filter(({ message, prn }) => message === 'CNAV' && prn === 5);
  records[5] = { ...records[5], clock: { ...records[5].clock, af0: records[5].clock.af0 + 1e-7 } };
  const { database, commit } = await openStore();
  await commit(records);
  const { steps } = judged(records);
  expect(steps).toHaveLength(2);
  for (const step of steps) expect(await readSteps(database, [5], step.from + 60)).toContainEqual(step);
});
