import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { formatUtc, parseUtc } from '#gps';
import { simulate } from '#simulator';
import { Projector } from '#store';
import { present, recordOf, START, startApi } from '../api.testkit.js';

let api;
const satellite = async (prn, query = '') =>
  (await api.get(`/v1/constellation?${query}`)).satellites.find((each) => each.prn === prn);
const statuses = (verdicts) => Object.values(verdicts).map(({ status }) => status);

describe('the past', () => {
  const faults = [{ kind: 'health_word', prn: 11, signal: 'L1CA', from: START + 300, to: START + 420 }];
  beforeAll(async () => {
    api = await startApi({ simulated: true });
    await api.commit(simulate({ start: START, stations: 3, prns: [5, 11], elevationMask: -90, faults }, 780));
  });
  afterAll(() => api.close());

  test('latest is the newest frame, and the answer says which feed position it reflects', async () => {
    const { satellites, ...about } = await api.get('/v1/constellation?at=latest');
    const latest = formatUtc(START + 780);
    expect(about).toEqual({
      ...{ at: latest, latest, age: 0, week: 2329, tow: 291_780, knownAt: null, validUntil: null, stalled: null },
      cursor: (await api.get('/v1/transitions')).next,
      ...{
        changeCursor: '0',
        rules: { version: 2, profile: 'is-gps', holdSeconds: 120, minSites: 1, rejudging: null, olderBefore: null },
      },
      simulated: true,
    });
    expect(satellites.map(({ prn }) => prn)).toEqual(Array.from({ length: 32 }, (_, index) => index + 1));
    expect(satellites[10]).toMatchObject({ name: 'G11', block: 'III', svn: null, witnesses: 3 });
    expect(statuses(satellites[10].carriers)).toEqual(['healthy', 'healthy', 'unhealthy']);
    expect(satellites[10].carriers.L5.outage).toEqual({ kind: 'pre_operational', nanu: null });
    expect(statuses(satellites[4].carriers)).toEqual(['healthy', 'healthy', 'not_applicable']);
    expect(satellites[0]).toMatchObject({ witnesses: 0, carriers: { L1: { status: 'unknown', since: null } } });
  });

  test('a verdict holds from the first second of its interval to just before its end', async () => {
    const { items } = await api.get('/v1/satellites/11/history?signal=L1CA');
    const { from, to } = items.find(({ status }) => status === 'unhealthy');
    const at = async (time, offset) => (await satellite(11, `at=${formatUtc(parseUtc(time) + offset)}`)).signals.L1CA;
    expect(await at(from, 0)).toMatchObject({ since: from, confirmed: true, outage: { kind: 'unannounced' } });
    const around = [await at(from, -0.5), await at(to, -0.5), await at(to, 0)];
    expect(statuses(around)).toEqual(['healthy', 'unhealthy', 'healthy']);
  });

  test('after the last frame it is not observed, with the time and age of that frame', async () => {
    const { witnesses, signals } = await satellite(11, `at=${formatUtc(START + 1000)}`);
    expect(witnesses).toBe(0);
    expect(signals.L1CA).toMatchObject({
      ...{ status: 'unknown', reasons: [{ code: 'not_observed' }], since: formatUtc(START + 900) },
      ...{ lastEvidence: formatUtc(START + 780), age: 220 },
    });
  });

  test.each(['1900-01-01', '9999-12-31'])('nothing is known of %s', async (at) => {
    expect(statuses((await satellite(11, `at=${at}`)).carriers)).toEqual(['unknown', 'unknown', 'unknown']);
    expect((await api.get(`/v1/satellites/11?at=${at}`)).position).toBeNull();
  });
});

describe('now', () => {
  beforeEach(async () => void (api = await startApi()));
  afterEach(() => api.close());
  const live = (start, seconds, scenario = {}) =>
    api.commit(simulate({ start, stations: 1, prns: [11], elevationMask: -90, ...scenario }, seconds), { live: true });

  test('live frames give a verdict for as long as the projection shows life', async () => {
    await live(present() - 90, 90);
    expect((await satellite(11)).carriers.L1.status).toBe('unknown');

    await api.projector.tick();
    const answer = await api.get('/v1/constellation');
    expect(answer.satellites[10].carriers.L1.status).toBe('healthy');
    expect(answer.stalled).toBe(false);
    expect(parseUtc(answer.validUntil) - parseUtc(answer.at)).toSatisfy((seconds) => seconds > 0 && seconds <= 30);
    expect(answer.age).toBe(parseUtc(answer.at) - parseUtc(answer.latest));

    await new Projector(api.database, () => Date.now() - 31_000).tick();
    const stalled = await api.get('/v1/constellation');
    expect(stalled).toMatchObject({ stalled: true, validUntil: stalled.at });
    expect(statuses(stalled.satellites[10].signals)).toEqual(['unknown', 'unknown', 'unknown', 'unknown']);
    const { L1 } = (await api.get('/v1/satellites/11')).carriers;
    expect(L1).toMatchObject({ reasons: [{ code: 'not_observed' }], stations: [], lastEvidence: answer.latest });
  });

  test('now reflects every transition up to its cursor, though a receiver leads our clock', async () => {
    const now = present();
    const faults = [{ kind: 'alert_flag', prn: 11, from: now + 18 }];
    await live(now - 90, 114, { faults });
    await api.projector.tick();
    const { items, next } = await api.get('/v1/transitions');
    expect(items.findLast(({ signal }) => signal === 'L1CA').status).toBe('marginal');
    const { cursor, stalled, satellites } = await api.get('/v1/constellation');
    expect([cursor, stalled, satellites[10].signals.L1CA.status]).toEqual([next, false, 'marginal']);
  });

  test('a dead feed is unknown though the projection runs', async () => {
    await live(present() - 240, 114);
    await api.projector.tick();
    expect(statuses((await satellite(11)).carriers)).toEqual(['unknown', 'unknown', 'unknown']);
  });

  test('no answer is older than a commit that finished before it was asked for', async () => {
    const start = present() - 96;
    for (let slot = 0; slot < 10; slot++) {
      const during = api.get('/v1/constellation');
      await live(start + slot * 6, 6);
      expect((await api.get('/v1/constellation')).latest).toBe(formatUtc(start + slot * 6 + 6));
      await during;
    }
  });

  test('a healthy record speaks for now only while a live stream repeats it; an unhealthy one always does', async () => {
    const time = present() - 3600;
    await api.commit([recordOf(5, time), recordOf(7, time, { health: 63 }), recordOf(11, time, { message: 'CNAV' })]);
    await api.projector.tick();
    expect((await satellite(5)).carriers.L1).toMatchObject({ status: 'unknown', lastEvidence: formatUtc(time) });
    expect((await satellite(5, `at=${formatUtc(time + 60)}`)).carriers.L1.status).toBe('healthy');
    expect((await satellite(5, `at=${formatUtc(time + 4000)}`)).carriers.L1.status).toBe('unknown');
    expect((await satellite(7)).carriers.L1.status).toBe('unhealthy');

    await api.commit([recordOf(5, time)], { live: true, receivedAt: Date.now() - 301_000 });
    expect((await satellite(5)).carriers.L1.status).toBe('unknown');
    await api.commit([recordOf(5, time), recordOf(11, time)], { live: true });
    expect((await satellite(5)).carriers.L1).toMatchObject({ status: 'healthy', basis: 'archive' });
    expect(statuses((await satellite(11)).carriers)).toEqual(['healthy', 'unknown', 'unknown']);
  });

  test('knownAt gives the answer from before a correction', async () => {
    const start = present() - 90;
    const faults = [{ kind: 'lying', station: 'sim-01' }];
    const all = simulate({ start, stations: 3, prns: [11], elevationMask: -90, signals: ['L1CA'], faults }, 90);
    const before = new Date(Date.now() - 1000).toISOString();
    await api.commit(all.filter(({ station, time }) => station === 'sim-01' && time <= start + 60));
    await api.projector.tick();
    const then = await api.get('/v1/constellation?at=latest');
    const history = await api.get('/v1/satellites/11/history');
    const knownAt = new Date().toISOString();
    await api.get('/healthz');
    await api.commit(all);

    expect(then.satellites[10].carriers.L1).toMatchObject({ status: 'unhealthy', confirmed: false });
    expect((await satellite(11, `at=${then.at}`)).carriers.L1).toMatchObject({ status: 'healthy', confirmed: true });
    // Frames carry no stamp of when they came, and today's no longer give that verdict.
    const forgotten = ['witnesses', 'dataSet', 'changeCursor'];
    const asThen = JSON.parse(JSON.stringify(then), (key, value) => (forgotten.includes(key) ? null : value));
    expect(await api.get(`/v1/constellation?at=latest&knownAt=${knownAt}`)).toEqual({ ...asThen, knownAt });
    expect(await api.get(`/v1/satellites/11/history?knownAt=${knownAt}`)).toEqual(history);
    const asNow = await api.get(`/v1/satellites/11?knownAt=${knownAt}`);
    expect(asNow).toMatchObject({ at: knownAt.replace(/\.\d+/, ''), carriers: { L1: { stations: ['sim-01'] } } });
    expect(await api.get(`/v1/satellites/11?knownAt=${before}`)).toMatchObject({
      ...{ cursor: '0', latest: null, position: null, almanacs: [] },
      carriers: { L1: { status: 'unknown', since: null } },
    });
  });
});
