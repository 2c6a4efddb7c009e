import { expect, test } from 'vitest';
import { gpsTime } from '#gps';
import { simulate } from '#simulator';
import { recordOf } from '../../../apps/api/api.testkit.js';
import { appendDecision, Catalogue, readHead, readImports } from '../index.js';
import { assessedHistory, historyLines, openStore, replayFeed } from '../store.testkit.js';

const START = gpsTime(2400, 3600) - 300;
const NETWORK = { start: START, stations: 3, prns: [5, 11], elevationMask: -90, signals: ['L1CA', 'L5'] };
const of = (observations, ...names) => observations.filter(({ station }) => names.includes(station));

async function open() {
  const store = await openStore();
  async function decide(station, terms) {
    store.clock.ms += 1000;
    const id = await appendDecision(
      store.database,
      { station, terms, note: '', author: 'test' },
      new Date(store.clock.ms),
    );
    await store.projector.tick();
    while (await store.projector.rejudge());
    return id;
  }
  async function expectHistoryOf(observations) {
    const history = await store.history();
    expect(history).toEqual(assessedHistory(observations));
    expect(replayFeed(await store.feed())).toEqual(historyLines(history, store.now()));
  }
  return { ...store, decide, expectHistoryOf };
}

test('a retraction gives the history without that evidence, whenever it comes, and undoing it the history with', async () => {
  const faults = [
    { kind: 'lying', station: 'sim-01', from: START + 100, to: START + 500 },
    { kind: 'wrong_prn', station: 'sim-01', from: START + 500 },
  ];
  const all = of(simulate({ ...NETWORK, faults }, 720), 'sim-01', 'sim-02');
  const [from, to] = [START + 200, START + 600];
  const kept = all.filter(({ station, time }) => station !== 'sim-01' || time < from || time >= to);
  const store = await open();
  await store.commit(all.filter(({ time }) => time < START + 400));
  const [before, knownAt] = [await store.history(), new Date(store.clock.ms + 500)];

  const id = await store.decide('sim-01', { action: 'retract', from, to });
  await store.commit(all);
  await store.expectHistoryOf(kept);
  expect(await store.history(knownAt)).toEqual(before);
  expect(await store.feed()).toContainEqual(
    expect.objectContaining({ kind: 'correction', status: 'healthy', replaces: expect.any(String) }),
  );

  const tallies = () => store.database.query('SELECT * FROM station_tally ORDER BY 1, 2, 3');
  const counted = await tallies();
  await store.database.query('DELETE FROM exclusion');
  await store.projector.rebuild();
  await store.expectHistoryOf(kept);
  expect(await tallies()).toEqual(counted);

  await store.decide('sim-01', { action: 'restore', retraction: id });
  await store.expectHistoryOf(all);
});

test('it covers records, almanacs and notices, unless another source has them too', async () => {
  const notice = (number, station) => ({
    type: 'notice',
    station,
    notice: { number, kind: 'UNUSUFN', prn: 5, issued: START, start: START, text: '' },
  });
  const almanac = {
    type: 'almanac',
    station: 'bad',
    format: 'SEM',
    time: START,
    entries: [{ prn: 7, configuration: 1 }],
  };
  const good = [recordOf(5, START, { station: 'good' }), notice(2026001, 'good')];
  const bad = [
    recordOf(5, START + 600, { station: 'bad', health: 63 }),
    almanac,
    notice(2026001, 'bad'),
    notice(2026002, 'bad'),
  ];
  const [store, catalogue] = [await open(), new Catalogue()];
  const notices = async (knownAt?) =>
    (await catalogue.read(store.database, knownAt)).chains
      .flatMap((chain) => chain.notices.map(({ number }) => number))
      .sort();
  await store.commit([...good, ...bad]);
  const knownAt = new Date(store.clock.ms + 500);

  const id = await store.decide('bad', { action: 'retract' });
  await store.expectHistoryOf(good);
  expect((await readHead(store.database)).latest).toBe(START);
  expect([await notices(knownAt), await notices()]).toEqual([[2026001, 2026002], [2026001]]);
  await store.commit([notice(2026003, 'bad'), notice(2026002, 'good')]);
  expect(await notices()).toEqual([2026001, 2026002]);

  await store.decide('bad', { action: 'restore', retraction: id });
  await store.expectHistoryOf([...good, ...bad]);
  expect(await notices()).toEqual([2026001, 2026002, 2026003]);
});

test.each([
  [
    [
      ['sim-01', { action: 'group', site: 'roof' }],
      ['sim-02', { action: 'group', site: 'roof' }],
    ],
  ],
  [[['sim-01', { action: 'rename', name: 'sim-02' }]]],
])('two names that %j makes one site confirm nothing', async (decisions) => {
  const store = await open();
  await store.commit(of(simulate(NETWORK, 120), 'sim-01', 'sim-02'));
  const confirmed = async () => (await store.history()).some((interval) => interval.confirmed);
  expect(await confirmed()).toBe(true);
  for (const [station, terms] of decisions) await store.decide(station, terms);
  expect(await confirmed()).toBe(false);
});

test('a quarantined station is counted, but has no vote until it is released', async () => {
  const all = of(simulate({ ...NETWORK, faults: [{ kind: 'lying', station: 'sim-01' }] }, 360), 'sim-01', 'sim-02');
  const store = await open();
  await store.decide('sim-01', { action: 'quarantine', from: START });
  await store.decide('sim-01', { action: 'release', from: START + 240 });
  await store.commit(all);
  await store.expectHistoryOf(all.filter(({ station, time }) => station !== 'sim-01' || time >= START + 240));
  const [{ frames }] = await store.database.query(
    "SELECT sum(accepted + outvoted)::int AS frames FROM station_tally JOIN station ON id = station WHERE name = 'sim-01'",
  );
  expect(frames).toBe(of(all, 'sim-01').filter(({ type }) => type === 'frame').length);
});

test('the pieces of a file are one import, and a file from another time under that name is another', async () => {
  const store = await open();
  const send = (start, by) =>
    store.projector.commit([{ ...store.deliver(simulate({ ...NETWORK, stations: 1, start }, 60))[0], by }]);
  for (const start of [START + 60, START, START + 60, START - 9 * 86_400]) await send(start, 'night shift');
  await store.commit(simulate({ ...NETWORK, start: START + 120 }, 6), true);
  expect(await readImports(store.database, { limit: 10 })).toMatchObject([
    { source: 'sim-01', from: START - 9 * 86_400 + 6 },
    { source: 'sim-01', sender: 'night shift', from: START + 6, to: START + 121, kinds: ['frame', 'position'] },
  ]);
});
