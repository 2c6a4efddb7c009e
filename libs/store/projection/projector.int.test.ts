import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DAY_SECONDS, formatUtc, gpsTime, HOUR_SECONDS, toUnixMs } from '#gps';
import type { FrameReceived, Observation } from '#health';
import { type Scenario, simulate, Simulation } from '#simulator';
import { recordOf } from '../../../apps/api/api.testkit.js';
import { readHead, readTransitions } from '../index.js';
import { assessedHistory, historyLines, openStore, replayFeed } from '../store.testkit.js';

const START = gpsTime(2400, 3 * DAY_SECONDS);
const ONE_SIGNAL: Scenario = { start: START, stations: 3, prns: [7], signals: ['L1CA'], elevationMask: -90 };
const FAULT = { kind: 'health_word', prn: 7, from: START + 300, to: START + 420 } as const;

const from = (station: string, observations: readonly Observation[]) =>
  observations.filter((each) => each.station === station);
const frames = (observations: readonly Observation[]) =>
  observations.filter((each): each is FrameReceived => each.type === 'frame');

async function liveStore(scenario: Scenario) {
  const store = await openStore(toUnixMs(scenario.start));
  const simulation = new Simulation(scenario);
  const run = async (seconds: number, keep = (all: Observation[]) => all) => {
    const withheld: Observation[] = [];
    for (const end = simulation.time + seconds; simulation.time < end;) {
      const observations = simulation.advanceTo(simulation.time + 30);
      const kept = keep(observations);
      withheld.push(...observations.filter((each) => !kept.includes(each)));
      store.clock.ms = toUnixMs(simulation.time) + 200;
      await store.commit(kept, true);
      await store.projector.tick();
    }
    return withheld;
  };
  const news = async () =>
    (await store.feed())
      .filter(({ prn, signal }) => prn === 7 && signal === 'L1CA')
      .map(({ kind, previous, status, confirmed }) => `${kind} ${previous}>${status}${confirmed ? ' confirmed' : ''}`);
  return { ...store, run, news };
}

describe('the feed', () => {
  test('a fault, its end and the silence of every station are live transitions', async () => {
    const store = await liveStore({ ...ONE_SIGNAL, faults: [FAULT] });
    await store.run(600);
    expect((await store.news()).at(-1)).toBe('live unhealthy>healthy confirmed');
    await store.run(150, () => []);
    expect(await store.news()).toEqual([
      'live unknown>unknown confirmed',
      'live unknown>healthy confirmed',
      'live healthy>unhealthy confirmed',
      'live unhealthy>healthy confirmed',
      'live healthy>unknown',
    ]);
    expect((await store.feed()).findLast(({ prn }) => prn === 7)?.at).toBe(formatUtc(START + 720));
  });

  test('late stations that outvote a liar append corrections, and the old answer can still be had', async () => {
    const lie = { kind: 'lying', station: 'sim-01', from: START + 300, to: START + 420 } as const;
    const store = await liveStore({ ...ONE_SIGNAL, faults: [lie] });
    const late = await store.run(600, (all) => from('sim-01', all));
    const [before, said, knownAt] = [await store.history(), await store.feed(), new Date(store.clock.ms + 500)];
    store.clock.ms += 1000;
    await store.commit(late);

    const feed = await store.feed();
    expect(feed.slice(0, said.length)).toEqual(said);
    const alarm = said.find(({ signal, status }) => signal === 'L1CA' && status === 'unhealthy');
    expect(feed.find(({ replaces }) => replaces === alarm?.cursor)).toMatchObject({
      ...{ kind: 'correction', at: alarm?.at, previous: 'unhealthy', status: 'healthy' },
    });
    expect((await store.history()).filter(({ status }) => status === 'unhealthy')).toEqual([]);
    expect(await store.history(knownAt)).toEqual(before);
    expect(replayFeed(feed)).toEqual(historyLines(await store.history(), store.now()));
  });

  test('a second witness confirms a verdict without changing it', async () => {
    const store = await liveStore(ONE_SIGNAL);
    await store.run(60, (all) => from('sim-01', all));
    await store.run(30);
    expect((await store.news()).slice(1)).toEqual(['live unknown>healthy', 'confirmation healthy>healthy confirmed']);
  });

  test('an old recording is backfill, and so is the next one', async () => {
    const store = await openStore();
    await store.commit(simulate({ ...ONE_SIGNAL, faults: [FAULT] }, 600));
    await store.commit(simulate({ ...ONE_SIGNAL, start: START + 600 }, 600));
    expect(new Set((await store.feed()).map(({ kind }) => kind))).toEqual(new Set(['backfill']));
  });

  test('a reader misses nothing while two projectors write', async () => {
    const store = await openStore();
    const observations = simulate({ start: START, stations: 2, signals: ['L1CA'], elevationMask: -90 }, 120);
    const ofPrn = (prn: number) => frames(observations).filter((each) => each.prn === prn);
    let writing = 2;
    const writers = [1, 2].map(async (first) => {
      const projector = store.newProjector();
      for (let prn = first; prn <= 32; prn += 2) await projector.commit(store.deliver(ofPrn(prn)));
      writing--;
    });
    const read = [];
    for (let last = false; !last;) {
      last = writing === 0;
      read.push(...(await readTransitions(store.database, read.at(-1)?.cursor ?? '0', 10_000)));
    }
    await Promise.all(writers);
    expect(read.map(({ cursor }) => Number(cursor))).toEqual((await store.feed()).map((_, index) => index + 1));
    expect(await store.history()).toEqual(assessedHistory(observations));
  });
});

describe('the log', () => {
  test('redelivery changes nothing', async () => {
    const store = await openStore();
    const observations = simulate({ ...ONE_SIGNAL, faults: [FAULT] }, 600);
    await store.commit(observations);
    const { revision } = await readHead(store.database);
    await store.commit(observations);
    expect((await readHead(store.database)).revision).toBe(revision);
    expect(await store.database.query('SELECT sum(accepted)::int AS frames FROM station_tally')).toEqual([
      { frames: 300 },
    ]);
  });

  test('frames from the future are counted against their station and move nothing', async () => {
    const store = await openStore(toUnixMs(START + 60));
    const honest = from('sim-01', simulate(ONE_SIGNAL, 60));
    const ahead = from('sim-02', frames(simulate({ ...ONE_SIGNAL, start: START + DAY_SECONDS }, 60)));
    await store.commit([...honest, ...ahead], true);
    expect((await readHead(store.database)).latest).toBe(START + 60);
    expect(await store.history()).toEqual(assessedHistory(honest));
    expect(await store.database.query('SELECT sum(wrong_time)::int AS frames FROM station_tally')).toEqual([
      { frames: 10 },
    ]);
  });

  test('frames scattered over all of GPS time can be recorded and read', async () => {
    const store = await openStore();
    const [frame] = frames(simulate(ONE_SIGNAL, 6));
    const scattered = Array.from({ length: 2400 }, (_, week) => ({
      ...frame,
      time: gpsTime(week, 600),
      mislabelled: 'time' as const,
    }));
    await store.commit(scattered);
    expect(await store.database.query('SELECT count(*)::int FROM frame_block')).toEqual([{ count: 2400 }]);
  });

  test('a record whose toe is decades from its time has only its own days composed', async () => {
    const store = await openStore();
    const record = recordOf(24, START);
    const statements = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => statements.mockRestore());
    await store.commit([{ ...record, orbit: { ...record.orbit, toe: 0 } }]);
    expect(await store.history()).not.toEqual([]);
    expect(statements.mock.calls.length).toBeLessThan(200);
  });

  test('a late frame rewrites only the blocks next to it', async () => {
    const store = await openStore();
    const observations = from('sim-01', frames(simulate(ONE_SIGNAL, 3 * HOUR_SECONDS)));
    const [late] = observations.splice(100, 1);
    await store.commit(observations);
    const versions = async () =>
      (await store.database.query('SELECT xmin::text FROM signal_block')) as { xmin: string }[];
    const [{ xmin: first }] = await versions();
    await store.commit([late]);
    expect((await versions()).filter(({ xmin }) => xmin !== first).length).toBeLessThanOrEqual(2);
    expect(await store.history()).toEqual(assessedHistory([...observations, late]));
  });
});

describe('rebuild', () => {
  const DERIVED = [
    'signal_block',
    'activity',
    'station_tally',
    'claim',
    'almanac_block',
    'configuration',
    'untrackable',
    'health_interval',
  ];
  const stations = [0, 1].map((index) => ({
    name: `site-${index}`,
    position: { latitude: 50, longitude: index, height: 0 },
  }));
  const visible = frames(simulate({ start: START + 3600, stations, elevationMask: 40 }, 6)).map(({ prn }) => prn);
  const prns = [...new Set(visible)].slice(0, 3);
  const observations = simulate(
    {
      ...{ start: START + 2700, stations, prns },
      faults: [
        { kind: 'untrackable', prn: prns[0], from: START + 3400, to: START + 3900 },
        { kind: 'ura_index', prn: prns[1], value: 9, from: START + 3000, to: START + 4000 },
        { kind: 'noisy', station: 'site-1' },
      ],
    },
    1800,
  );
  const tallies = 'SELECT * FROM station_tally ORDER BY station, hour, signal';

  test('recreates every derived table from the log, and tells the feed nothing new', async () => {
    const store = await openStore();
    await store.commit(observations);
    const [history, feed, counts] = [await store.history(), await store.feed(), await store.database.query(tallies)];
    expect(history.some(({ reasons }) => reasons[0]?.code === 'untrackable')).toBe(true);
    await store.database.query(`TRUNCATE ${DERIVED.join()}`);
    await store.projector.rebuild();
    expect(await store.history()).toEqual(history);
    expect(await store.feed()).toEqual(feed);
    expect(await store.database.query(tallies)).toEqual(counts);
  });

  test('mends a derived row that is wrong', async () => {
    const store = await openStore();
    await store.commit(observations);
    await store.database.query(`UPDATE health_interval SET status = 'healthy', reasons = '[]'`);
    await store.database.query(`UPDATE signal_block SET blocks = NULL, folded = NULL, spans = '[]'`);
    await store.projector.rebuild();
    expect(await store.history()).toEqual(assessedHistory(observations));
  });

  test('under another profile corrects history and the feed', async () => {
    const store = await openStore();
    await store.commit(observations);
    await expect(store.projector.configure({ profile: 'sps-ps' })).rejects.toThrow('rebuild --profile sps-ps');
    await store.projector.rebuild({ profile: 'sps-ps' });
    const history = await store.history();
    expect(history).toEqual(assessedHistory(observations, 'sps-ps'));
    expect(history).not.toEqual(assessedHistory(observations));
    expect(replayFeed(await store.feed())).toEqual(historyLines(history, store.now()));
  });

  test('keeps the history of frames that retention has dropped', async () => {
    const store = await openStore();
    await store.commit(observations);
    const counts = await store.database.query(tallies);
    await store.projector.prune(START + HOUR_SECONDS);
    expect(await store.database.query('SELECT min(starts) FROM frame_block')).toEqual([{ min: START + HOUR_SECONDS }]);
    await store.projector.rebuild();
    expect(await store.history()).toEqual(assessedHistory(observations));
    expect(await store.database.query(tallies)).toEqual(counts);

    await store.projector.prune(START + 30 * DAY_SECONDS);
    expect(await store.commit(frames(observations).slice(0, 1))).toMatchObject({ expired: 1 });
    await store.projector.rebuild();
    expect(await store.database.query('SELECT count(*)::int FROM frame_block')).toEqual([{ count: 0 }]);
    expect(await store.history()).toEqual(assessedHistory(observations));
  });
});
