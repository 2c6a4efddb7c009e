import { describe, expect, test } from 'vitest';
import { DAY_SECONDS, formatUtc, gpsTime, parseUtc, toUnixMs } from '#gps';
import { simulate } from '#simulator';
import { Catalogue, ChangeWatch, inSnapshot, readChanges, readConstellation, readHead, trustOf } from '#store';
import { openStore } from '../../libs/store/store.testkit.js';
import { recordOf } from '../api/api.testkit.js';
import { AlertDesk } from './alerts/alert-desk.js';
import { DEFAULT_ALERT_SETTINGS } from './alerts/options.js';

const START = gpsTime(2400, 3 * DAY_SECONDS + 3600);
const PRN = 9;
const NETWORK = { start: START - 120, stations: 4, prns: [PRN], signals: ['L1CA'], elevationMask: -90 };

/** A projection on a clock that the test moves. Every step checks that all the ways of asking about now agree. */
async function openProjection(settings = {}) {
  const store = await openStore(toUnixMs(START));
  const { database, projector, clock } = store;
  const now = () => clock.ms;
  const desk = new AlertDesk(database, { ...DEFAULT_ALERT_SETTINGS, holdDownSeconds: 0, ...settings }, ['pager'], now);
  const changes = new ChangeWatch(database, projector, now);
  const constellation = () =>
    inSnapshot(database, (sql) => readConstellation(sql, new Catalogue(), { at: 'now', now: now(), prns: [PRN] }));
  const ofSignal = ({ prn, signal }) => prn === PRN && signal === 'L1CA';

  async function stepTo(time, observations = [], live = true) {
    clock.ms = toUnixMs(time);
    if (observations.length > 0) await store.commit(observations, live);
    await projector.tick();
    await changes.reviewUsability();
    await desk.review();
    const state = (await constellation()).satellites[0].signals.L1CA;
    const fed = (await store.feed())
      .filter(ofSignal)
      .sort((a, b) => parseUtc(a.at) - parseUtc(b.at))
      .at(-1);
    expect(fed?.status ?? 'unknown', formatUtc(time)).toBe(state.status);
    const changed = (await readChanges(database, '0', 1000)).filter(ofSignal).at(-1);
    expect(changed?.usable ?? false, formatUtc(time)).toBe(state.usable);
    return state;
  }

  const news = async () =>
    (await database.query('SELECT event FROM webhook_call ORDER BY id'))
      .filter(({ event }) => event.data.kind === 'satellite')
      .map(({ event }) => `${event.type} ${event.data.summary}`);
  return { ...store, stepTo, constellation, news };
}

describe.each([
  ['is 2 s faster', 0],
  ['has a clock 28 s ahead', -28],
])('a station that %s than three others', (_, lag) => {
  const faults = [{ kind: 'health_word', prn: PRN, from: START + 30, to: START + 300 }];

  /** The state at each step. The three others deliver each frame 2 s after its end. */
  async function run(own, others) {
    const projection = await openProjection();
    let pending = [
      ...simulate({ ...NETWORK, faults: own }, 240)
        .filter(({ station }) => station === 'sim-01')
        .map((each) => [each.time + lag, each]),
      ...simulate({ ...NETWORK, faults: others }, 240)
        .filter(({ station }) => station !== 'sim-01')
        .map((each) => [each.time + 2, each]),
    ];
    const states = [];
    for (let time = START; time <= START + 84; time += 2) {
      const due = pending.filter(([arrival]) => arrival <= time);
      pending = pending.filter(([arrival]) => arrival > time);
      states.push({
        time,
        ...(await projection.stepTo(
          time + 0.2,
          due.map(([, each]) => each),
        )),
      });
    }
    return { states, news: await projection.news(), feed: await projection.feed() };
  }

  test('cannot make a good satellite unhealthy', async () => {
    const { states, news, feed } = await run(faults, []);
    expect(states.filter(({ usable }) => !usable)).toEqual([]);
    expect(feed.filter(({ status }) => status === 'unhealthy')).toEqual([]);
    expect(news).toEqual([]);
  });

  test('cannot keep a bad one healthy, nor hold back its alert', async () => {
    const { states, news } = await run([], faults);
    // Subframe 1 ends 6 s into each 30.
    expect(states.filter(({ status }) => status === 'unhealthy')).toEqual(
      states.filter(({ time }) => time >= START + 38),
    );
    expect(states.at(-1)).toMatchObject({ sites: 3, confirmed: true, usable: false });
    expect(news).toEqual(['alert.raised G09 L1CA is unhealthy: health_word']);
  });
});

describe('records', () => {
  const TOE = START + 3600;
  const set = (time, toe, changes = {}) => {
    const { orbit, ...record } = recordOf(PRN, time, { issue: toe % 256, fitEnd: TOE + 7200, ...changes });
    return { ...record, orbit: { ...orbit, toe } };
  };
  const old = set(START - 1800, TOE);

  test('an imported file says nothing of now, in the feed as in the constellation', async () => {
    const projection = await openProjection();
    expect(await projection.stepTo(START, [old], false)).toMatchObject({ status: 'unknown', usable: false });
    expect(await projection.history()).toContainEqual(
      expect.objectContaining({ status: 'healthy', to: formatUtc(START) }),
    );
  });

  test('when a stream stops, its verdict runs out everywhere at once', async () => {
    const projection = await openProjection();
    await projection.stepTo(START, [old]);
    expect(await projection.stepTo(START + 60, [old])).toMatchObject({ status: 'healthy', basis: 'archive' });
    expect((await projection.stepTo(START + 359)).status).toBe('healthy');
    expect(await projection.stepTo(START + 361)).toMatchObject({
      status: 'unknown',
      lastEvidence: formatUtc(START + 60),
    });
  });

  test.each([0, -16])(
    'a stream that connects later with the set from before an upload does not win: toe %i',
    async (offset) => {
      const projection = await openProjection();
      await projection.stepTo(START, [set(START - 600, TOE + offset - 16, { health: 63 })]);
      const late = set(START + 30, TOE + offset, { station: 'late' });
      for (const seconds of [30, 90, 400])
        expect((await projection.stepTo(START + seconds, [late])).status).toBe('unhealthy');
      const recovery = set(START + 420, TOE + offset - 32, { station: 'late' });
      expect((await projection.stepTo(START + 420, [recovery])).status).toBe('healthy');
    },
  );

  test('a record older than a fault does not end it, and the alert stays open', async () => {
    const projection = await openProjection();
    const faults = [{ kind: 'health_word', prn: PRN, from: START - 30 }];
    await projection.stepTo(START, [old, ...simulate({ ...NETWORK, faults }, 120)]);
    expect((await projection.stepTo(START + 200, [old])).status).toBe('unknown');
    expect(await projection.news()).toEqual(['alert.raised G09 L1CA is unhealthy: health_word']);
  });
});

test('a projection that ticks but cannot commit is stalled, until a commit works', async () => {
  const projection = await openProjection();
  const frames = simulate(NETWORK, 180);
  await projection.stepTo(
    START,
    frames.filter(({ time }) => time <= START),
  );
  projection.projector.noteFailure();
  for (const seconds of [1, 15, 31]) {
    projection.clock.ms = toUnixMs(START + seconds);
    await projection.projector.tick();
  }
  const { stalled, validUntil, at, satellites } = await projection.constellation();
  expect([stalled, validUntil, satellites[0].signals.L1CA.status]).toEqual([true, at, 'unknown']);
  expect(trustOf(await readHead(projection.database), projection.clock.ms, true).stalled).toBe(true);

  projection.clock.ms = toUnixMs(START + 60);
  await projection.commit(frames, true);
  expect((await projection.stepTo(START + 61)).usable).toBe(true);
});

test('now comes back when a clock that ran a year ahead is put right', async () => {
  const projection = await openProjection();
  const frames = simulate(NETWORK, 420);
  const until = (time) => frames.filter((frame) => frame.time <= time);
  await projection.stepTo(START, until(START));
  expect((await projection.stepTo(START + 365 * DAY_SECONDS)).status).toBe('unknown');
  for (const time of [START + 12, START + 126, START + 300])
    expect((await projection.stepTo(time, until(time))).usable).toBe(true);
  expect((await projection.stepTo(START + 421)).status).toBe('unknown');
});

test('validUntil outlasts no verdict', async () => {
  const projection = await openProjection();
  await projection.stepTo(START, simulate(NETWORK, 120));
  await projection.stepTo(START + 110);
  expect(parseUtc((await projection.constellation()).validUntil)).toBe(START + 120);
});

test('the least number of sites and the hold time are settings', async () => {
  const projection = await openProjection();
  await projection.projector.configure({ minSites: 5, holdSeconds: 40 });
  expect(await projection.stepTo(START, simulate(NETWORK, 120))).toMatchObject({
    status: 'healthy',
    sites: 4,
    unusableBecause: ['too_few_sites'],
  });
  await projection.projector.configure({ minSites: 4 });
  expect((await projection.stepTo(START + 39)).usable).toBe(true);
  expect((await projection.stepTo(START + 40)).status).toBe('unknown');
});

test('a resolved alert keeps the start and the reasons of the signal that recovered first', async () => {
  const projection = await openProjection();
  const faults = [
    { kind: 'health_word', prn: PRN, from: START - 60, to: START + 10 },
    { kind: 'carrier_health_bit', prn: PRN, value: 4, from: START - 24, to: START + 100 },
  ];
  const frames = simulate({ ...NETWORK, signals: ['L1CA', 'L5'], l5Operational: true, faults }, 300);
  for (const time of [START, START + 90, START + 180])
    await projection.stepTo(
      time,
      frames.filter((each) => each.time <= time),
    );
  const [{ trouble, resolution }] = await projection.database.query("SELECT * FROM alert WHERE key = 'satellite 9 L1'");
  expect([resolution, trouble.since]).toEqual(['recovered', formatUtc(START - 54)]);
  expect(trouble.reasons.map(({ code }) => code).sort()).toEqual(['carrier_health_bit', 'health_word']);
});

test('an unusable set raises an alert', async () => {
  const projection = await openProjection();
  // The set of six hours ago, heard now.
  const stale = simulate({ ...NETWORK, start: NETWORK.start - 6 * 3600 }, 120).map((each) => ({
    ...each,
    time: each.time + 6 * 3600,
  }));
  expect((await projection.stepTo(START, stale)).reasons).toMatchObject([{ code: 'unusable_data_set' }]);
  expect(await projection.news()).toEqual(['alert.raised G09 L1CA is unknown: unusable_data_set']);
});

test.each([
  [true, ['alert.raised G09 is no longer monitored', 'alert.resolved G09 is monitored again']],
  [false, []],
])('the loss of all monitoring raises an alert if that is asked for: %s', async (unmonitored, news) => {
  const projection = await openProjection({ unmonitored });
  await projection.stepTo(START, simulate(NETWORK, 120));
  await projection.stepTo(START + 121);
  await projection.stepTo(START + 240, simulate({ ...NETWORK, start: START + 180 }, 60));
  expect(await projection.news()).toEqual(news);
});
