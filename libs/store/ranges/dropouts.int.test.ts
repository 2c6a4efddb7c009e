import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toUnixMs } from '#gps';
import { viewInterval } from '#health';
import { asDelivery, HIGHEST, judged, START } from '../../ranging/ranging.testkit.js';
import { dark, DARK, framesOf, losing, network, PRN } from '../../ranging/dropouts/dropout.testkit.js';
import { appendDecision } from '../index.js';
import { historyLines, openStore, replayFeed } from '../store.testkit.js';

async function open() {
  const store = await openStore(toUnixMs(START + 20_000));
  return { ...store, send: (some) => store.projector.commit([asDelivery(some, store.clock.ms)]) };
}

function assessed(inputs) {
  const { intervals, nameOf } = judged(inputs).health;
  return intervals.map((interval) => viewInterval(interval, nameOf));
}

const alarmsIn = (history) => history.filter(({ signal, reasons }) => signal && reasons[0]?.code === 'untrackable');
const groupedBy = (all, keyOf) => [...new Set(all.map(keyOf))].map((key) => all.filter((each) => keyOf(each) === key));
const shuffled = (all, seed) => fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed, numRuns: 1 })[0];

test.each([
  ['frames end the alarm', 1, [...dark(network('ab')), ...framesOf('c', (time) => time > DARK + 600)]],
  ['frames rule it out', 0, [...dark(network('ab')), ...framesOf('c', (time) => time < DARK + 90)]],
  ['a third site rules it out for good', 0, dark(network('abc'), { c: DARK + 100 })],
  [
    'it goes dark twice',
    2,
    losing(network('ab'), ({ time }, prn) => prn === PRN && time >= DARK && (time < DARK + 200 || time > DARK + 260)),
  ],
])('in any order the store has what assess gives: %s', async (_, alarms, inputs) => {
  const store = await open();
  const keyOf = ({ type, station, time }) => `${type} ${station} ${type === 'epoch' && Math.floor(time / 250)}`;
  for (const batch of shuffled(groupedBy(inputs, keyOf), alarms)) await store.send(batch);
  const history = await store.history();
  expect(alarmsIn(history)).toHaveLength(alarms);
  expect(history).toEqual(assessed(inputs));
  expect(replayFeed(await store.feed())).toEqual(historyLines(history, store.now()));
});

test('the alarm follows the epochs, survives a rebuild and retention, and needs two sites', async () => {
  const store = await open();
  const { database, projector, clock } = store;
  const inputs = dark(network('ab')).filter(({ time }) => time < DARK + 420);
  for (const batch of groupedBy(inputs, ({ time }) => Math.floor(time / 20))) await store.send(batch);
  const history = assessed(inputs);
  expect(alarmsIn(history)).toHaveLength(1);
  expect(await store.history()).toEqual(history);

  await database.query('DELETE FROM range_silence; DELETE FROM untrackable');
  await projector.rebuild();
  expect(await store.history()).toEqual(history);

  for (const [site, alarms] of [
    ['one', 0],
    [null, 1],
  ]) {
    for (const station of ['a', 'b']) {
      const decision = { station, terms: { action: 'group', site }, note: '', author: 'test' };
      await appendDecision(database, decision, new Date((clock.ms += 1000)));
    }
    await projector.tick();
    while (await projector.rejudge());
    expect(alarmsIn(await store.history())).toHaveLength(alarms);
  }

  await projector.pruneRanges(new Date((clock.ms += 1000)));
  await projector.rebuild();
  expect(await store.history()).toEqual(history);
});

const RUNS = Number(process.env.PROPERTY_RUNS ?? 2);

test('whatever stations lose, and whenever they are down, the store has what assess gives', async () => {
  const during = fc.record({
    stations: fc.constantFrom('abc', 'abc', 'ab', 'a', 'c'),
    prn: fc.constantFrom(...HIGHEST.slice(0, 3), PRN, undefined),
    from: fc.integer({ min: START + 30, max: START + 700 }),
    seconds: fc.constantFrom(12, 40, 110, 200, 500),
  });
  const scenarios = fc.sample(fc.array(during, { minLength: 8, maxLength: 8 }), { seed: 31, numRuns: RUNS });
  let alarms = 0;
  for (const [seed, losses] of scenarios.entries()) {
    const isLost = ({ station, time }, prn) =>
      losses.some(
        ({ stations, from, seconds, ...loss }) =>
          loss.prn === prn && stations.includes(station) && time >= from && time < from + seconds,
      );
    const inputs = losing(network('abc'), isLost).filter(
      (input) =>
        input.type !== 'epoch' || !(isLost(input, undefined) || (input.station === 'c' && input.time % 30 > 0)),
    );
    const store = await open();
    const keyOf = ({ type, station, time }) => (type === 'epoch' ? `${station} ${Math.floor(time / 200)}` : type);
    for (const batch of shuffled(groupedBy(inputs, keyOf), seed)) await store.send(batch);
    expect(await store.history(), JSON.stringify(losses)).toEqual(assessed(inputs));
    alarms += alarmsIn(await store.history()).length;
  }
  expect(alarms).toBeGreaterThan(0);
});
