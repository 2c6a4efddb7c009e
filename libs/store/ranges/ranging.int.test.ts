import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { EVERY_PRN, satellitePosition, toUnixMs } from '#gps';
import { unitePeriods } from '#health';
import { readBytes } from '../../gps/recordings.testkit.js';
import {
  alarmsIn,
  asDelivery,
  HIGHEST,
  judged,
  problemsIn,
  simulated,
  SITES,
  START,
  withCodes,
} from '../../ranging/ranging.testkit.js';
import { createRangeWriter } from '#simulator';
import { appendDecision, readSamples } from '../index.js';
import { openStore } from '../store.testkit.js';
import { readRanging, readRangingRuns, readResiduals, readStationProblems, readSteps, withAccusers } from './index.js';

const ALWAYS = { from: -Infinity, to: Infinity };
const [PRN, SECOND] = HIGHEST;
const FAULTS = [
  { kind: 'clock_ramp', prn: PRN, from: START + 130, to: START + 400 },
  { kind: 'clock_jump', prn: SECOND, from: START + 300, to: START + 500 },
  { kind: 'spoofed', station: 'c', from: START + 200, to: START + 260 },
  { kind: 'dead', station: 'b', from: START + 340, to: START + 560 },
];
const inputs = simulated({ stations: SITES.slice(0, 4), faults: FAULTS }, 660);

async function open() {
  const store = await openStore(toUnixMs(START + 1000));
  return {
    ...store,
    send: (some, projector = store.projector) => projector.commit([asDelivery(some, store.clock.ms)]),
    async judgement() {
      const intervals = await withAccusers(store.database, await readRangingRuns(store.database, EVERY_PRN, ALWAYS));
      return { intervals, problems: (await readStationProblems(store.database, ALWAYS, 1000)).problems };
    },
  };
}

function expected(all) {
  const result = judged(all);
  // The store shows a problem only in the blocks in which the station has epochs.
  const end = (Math.floor(all.findLast(({ type }) => type === 'epoch').time / 180) + 1) * 180;
  const problems = problemsIn(result).map((problem) => ({ ...problem, to: Math.min(problem.to, end) }));
  return { intervals: result.intervals.filter(({ state }) => state !== 'not_monitored'), problems };
}

const groupedBy = (all, keyOf) => [...new Set(all.map(keyOf))].map((key) => all.filter((each) => keyOf(each) === key));
const shuffled = (all, seed) => fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed, numRuns: 1 })[0];

test('the scenario has two faults and a problem', () => {
  const result = judged(inputs);
  expect(new Set(alarmsIn(result).map(({ prn }) => prn))).toEqual(new Set([PRN, SECOND]));
  expect(problemsIn(result)).toMatchObject([{ station: 'c', code: 'ranges_disagree' }]);
});

describe.each([
  ['in time order, in small pieces', groupedBy(inputs, ({ time }) => Math.floor(time / 50))],
  [
    'with the positions and data sets last',
    groupedBy(inputs, ({ type }) => type).sort((a, b) => a[0].type.localeCompare(b[0].type)),
  ],
  [
    'in pieces of any order',
    shuffled(
      groupedBy(inputs, ({ type, station, time }) => `${type === 'epoch' ? station : type} ${Math.floor(time / 250)}`),
      1,
    ),
  ],
])('%s', (_, batches) => {
  test('two instances in turn store what assess gives', async () => {
    const store = await open();
    const other = store.newProjector();
    for (const [index, batch] of batches.entries()) await store.send(batch, index % 3 === 2 ? other : store.projector);
    expect(await store.judgement()).toEqual(expected(inputs));
  });
});

test('records and an ionosphere model that come after the epochs count once they have come', async () => {
  const store = await open();
  const own = inputs.filter(({ station }) => station === 'a');
  const records = readBytes(createRangeWriter('rtcm')(own)).filter(({ type }) => type === 'record');
  const measured = withCodes(
    inputs.filter(({ type }) => type !== 'frame'),
    'l1',
  );
  const model = { type: 'ionosphere', station: 'file', time: START + 3000, alpha: [0, 0, 0, 0], beta: [9e4, 0, 0, 0] };
  await store.send(measured);
  expect((await store.judgement()).intervals).toEqual([]);
  await store.send(records);
  const without = await store.judgement();
  expect(without.intervals).toEqual(expected([...records, ...measured]).intervals);
  await store.send([model]);
  expect((await store.judgement()).intervals).toEqual(expected([model, ...records, ...measured]).intervals);
  expect((await store.judgement()).intervals).not.toEqual(without.intervals);
});

test('a corrected position ends a problem, and of two epochs in a slot the same one stays', async () => {
  const store = await open();
  const short = inputs.filter(({ time }) => time < START + 120);
  const right = short.find(({ type, station }) => type === 'position' && station === 'a');
  const wrong = { ...right, time: right.time - 60, position: right.position.map((value) => value + 50) };
  const late = short.filter(({ type }) => type === 'epoch').map((epoch) => ({ ...epoch, time: epoch.time + 1 }));
  await store.send([...short.filter((each) => each !== right && each.type !== 'epoch'), wrong, ...late]);
  expect((await store.judgement()).problems).toHaveLength(4);
  await store.send(short.filter(({ type }) => type === 'epoch'));
  expect((await store.judgement()).problems).toMatchObject([{ station: 'a' }]);
  await store.send([right, ...late]);
  expect(await store.judgement()).toEqual(expected(short));
});

test('the state, the residuals and the steps at a time; a rebuild mends, and after retention only the residuals are gone', async () => {
  const store = await open();
  const { database, projector, clock } = store;
  await store.send(inputs);
  const period = { from: START + 180, to: START + 300 };
  const residuals = () => readResiduals(database, PRN, period, { limit: 3 });
  expect((await readRanging(database, START + 250)).get(PRN)).toMatchObject({ state: 'faulted', rangeFault: true });
  expect((await readRanging(database, START + 1020)).size).toBe(0);
  expect(await readSteps(database, EVERY_PRN, START + 400)).toEqual(judged(inputs).steps.slice(0, 1));
  const { stations, measuring } = await residuals();
  expect([measuring, ...stations.map(({ station }) => station)]).toEqual([4, 'a', 'b', 'c']);
  expect(stations[0].residuals.map(({ time, metres }) => [time, metres])).toEqual(
    [...judged(inputs).epochsOf('a')]
      .filter(({ time }) => time >= period.from && time < period.to)
      .map(({ time, residuals }) => [time, residuals.find(({ prn }) => prn === PRN).metres]),
  );
  expect(stations[2].residuals.filter(({ counts }) => counts).at(-1).time).toBe(START + 198);

  await store.send(inputs.slice(0, 500));
  await database.query('DELETE FROM range_interval; DELETE FROM broadcast_set');
  await projector.rebuild();
  expect(await store.judgement()).toEqual(expected(inputs));

  const { intervals } = await store.judgement();
  await projector.pruneRanges(new Date(clock.ms - 1000));
  expect((await residuals()).measuring).toBe(4);
  await projector.pruneRanges(new Date((clock.ms += 1000)));
  expect(await residuals()).toEqual({ stations: [], measuring: 0 });
  expect(await database.query('SELECT FROM range_epoch')).toEqual([]);
  expect(await store.send(inputs.filter(({ type }) => type === 'epoch').slice(0, 5))).toMatchObject({
    expiredEpochs: 5,
  });
  await projector.rebuild();
  expect((await store.judgement()).intervals).toEqual(intervals);
});

test('knownAt gives the states and steps that were believed then', async () => {
  const store = await open();
  const { database, clock } = store;
  const times = Array.from({ length: 17 }, (_, index) => START + 50 * index + 1);
  const beliefs = async (knownAt?: Date) => {
    const found = [];
    for (const time of times) {
      const runs = [...(await readRanging(database, time, knownAt)).values()];
      found.push(runs.map(({ prn, state, rangeFault }) => `${prn} ${state} ${rangeFault}`).sort());
    }
    return [found, await readSteps(database, EVERY_PRN, START + 400, knownAt)];
  };
  const believed = [];
  const batches = groupedBy(inputs, ({ station, time }) => `${station === 'a'} ${time > START + 250}`);
  for (const batch of [[], ...batches]) {
    clock.ms += 1000;
    await store.send(batch);
    believed.push([new Date(clock.ms + 500), await beliefs()]);
  }
  expect(new Set(believed.map(([, belief]) => JSON.stringify(belief))).size).toBe(5);
  for (const [knownAt, belief] of believed) expect(await beliefs(knownAt)).toEqual(belief);
});

test('live epochs that only prolong a nominal state leave no record of a former belief', async () => {
  const store = await open();
  const counts = [];
  for (const batch of groupedBy(simulated({}, 200), ({ time }) => Math.max(time, START + 42))) {
    store.clock.ms = toUnixMs(batch.at(-1).time + 1);
    await store.send(batch);
    counts.push((await store.database.query('SELECT FROM range_superseded')).length);
  }
  expect(counts.at(-1)).toBe(counts[0]);
  const then = new Date(toUnixMs(START + 100));
  expect((await readRanging(store.database, START + 100, then)).get(PRN).state).toBe('nominal');
  expect((await readRanging(store.database, START + 300, then)).size).toBe(0);
});

test('data sets that come after hours of epochs have the newest judged at once, and the rest in steps', async () => {
  const store = await open();
  store.clock.ms = toUnixMs(START + 10_000);
  const all = simulated({ stations: SITES.slice(0, 1) }, 9000).filter(({ type, time }) =>
    type === 'epoch' ? time % 90 === 0 : type !== 'frame' || time % 3600 <= 60,
  );
  await store.send(all.filter(({ type }) => type !== 'frame'));
  await store.send(all.filter(({ type }) => type === 'frame'));
  const [judgedAtOnce] = unitePeriods((await store.judgement()).intervals);
  expect(judgedAtOnce.from).toBeGreaterThan(START + 1000);
  expect(judgedAtOnce.to).toBe(START + 9120);
  await store.projector.tick();
  expect((await store.judgement()).intervals).toEqual(expected(all).intervals);
});

test('an epoch from the future is left out', async () => {
  const store = await open();
  store.clock.ms = toUnixMs(START + 60);
  await store.send(inputs.filter(({ type, time }) => type === 'epoch' || time <= START + 60));
  expect(unitePeriods((await store.judgement()).intervals)).toEqual([{ from: START + 6, to: START + 210 }]);
});

describe("operators' decisions", () => {
  const short = inputs.filter(({ time }) => time <= START + 300);
  async function decide({ database, projector, clock }, station, terms) {
    const id = await appendDecision(
      database,
      { station, terms, note: '', author: 'test' },
      new Date((clock.ms += 1000)),
    );
    await projector.tick();
    while (await projector.rejudge());
    return id;
  }

  test('retracted epochs have no vote until the retraction is undone, and grouped stations have one', async () => {
    const store = await open();
    const pair = short.filter(({ station }) => 'ab'.includes(station));
    await store.send(pair);
    const [from, to] = [START + 100, START + 230];
    const id = await decide(store, 'b', { action: 'retract', from, to });
    const kept = pair.filter(({ station, time }) => station !== 'b' || time < from || time >= to);
    expect(await store.judgement()).toEqual(expected(kept));
    expect(expected(kept)).not.toEqual(expected(pair));
    await decide(store, 'b', { action: 'restore', retraction: id });
    expect(await store.judgement()).toEqual(expected(pair));

    const states = async () => alarmsIn(await store.judgement()).map(({ state }) => state);
    expect(await states()).toContain('faulted');
    for (const station of ['a', 'b']) await decide(store, station, { action: 'group', site: 'one' });
    expect(new Set(await states())).toEqual(new Set(['suspect']));
  });

  test('retracted records and precise orbits are not compared with', async () => {
    const store = await open();
    const records = readBytes(
      createRangeWriter('rtcm')(short.filter(({ station }) => station === 'a')),
      'navigation',
    ).filter(({ type }) => type === 'record');
    const satellites = records.map(({ prn, orbit }) => ({ prn, position: satellitePosition(orbit, START), clock: 0 }));
    const product = { type: 'precise', station: 'product', time: START, satellites };
    await store.send([...records, product, ...short.filter(({ type, time }) => type !== 'frame' && time < START + 60)]);
    const samples = async () => (await readSamples(store.database, ALWAYS).next()).value ?? [];
    expect(await samples()).toHaveLength(records.length);
    await decide(store, 'product', { action: 'retract' });
    expect(await samples()).toEqual([]);
    expect((await store.judgement()).intervals).not.toEqual([]);
    await decide(store, 'navigation', { action: 'retract' });
    expect((await store.judgement()).intervals).toEqual([]);
  });
});
