import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { formatUtc, parseUtc } from '#gps';
import { appendDecision } from '#store';
import { readRanging } from '../../../libs/formats/ranging/ranging.testkit.js';
import { asDelivery, HIGHEST, simulated, START } from '../../../libs/ranging/ranging.testkit.js';
import { rangingBreaches, rangingCases } from '../../../test/support/ranging-cases.js';
import { lacks } from '../../../test/support/requirements.js';
import { startApi } from '../api.testkit.js';

const [PRN, SECOND] = HIGHEST;
const at = (seconds: number) => formatUtc(START + seconds);

describe('a clock step, a bad upload and a spoofed station', () => {
  let api;
  beforeAll(async () => {
    api = await startApi();
    const faults = [
      { kind: 'clock_step', prn: PRN, from: START + 120, to: START + 240 },
      { kind: 'clock_jump', prn: SECOND, from: START + 300 },
      { kind: 'spoofed', station: 'c', from: START + 180 },
    ];
    await api.projector.commit([asDelivery(simulated({ faults }, 360), Date.now())]);
  });
  afterAll(() => api.close());

  test('a faulted satellite is healthy and not usable', async () => {
    const satellite = async (seconds) =>
      (await api.get(`/v1/constellation?at=${at(seconds)}`)).satellites.find(({ prn }) => prn === PRN);
    expect(await satellite(131)).toMatchObject({ ranging: { state: 'nominal' }, signals: { L1CA: { usable: true } } });
    const unusable = { status: 'healthy', usable: false, unusableBecause: ['range_fault'] };
    expect(await satellite(132)).toMatchObject({
      ranging: { state: 'faulted' },
      signals: { L1CA: unusable },
      carriers: { L1: unusable },
    });
    expect((await satellite(480)).ranging.state).toBe('not_monitored');
  });

  test('history has filters and pages', async () => {
    const { items } = await api.get(`/v1/ranging?prn=G${PRN}`);
    expect(items).toMatchObject([
      { state: 'nominal', from: at(6), accusers: [] },
      {
        state: 'faulted',
        from: at(132),
        to: at(252),
        sites: 3,
        accusers: ['a', 'b', 'c'],
        worst: { tolerance: 10.608 },
      },
      { state: 'nominal', to: at(480) },
    ]);
    expect((await api.get(`/v1/ranging?state=alarming&from=${at(251)}&to=${at(300)}`)).items).toEqual([items[1]]);
    const paged = [];
    for (let next = ''; next !== null;) {
      const page = await api.get(`/v1/ranging?limit=2&after=${next}`);
      paged.push(...page.items);
      ({ next } = page);
    }
    expect(paged).toEqual((await api.get('/v1/ranging')).items);
  });

  test('the bands of a second are the intervals, and the fault still shows in a year', async () => {
    const bands = async (query) => {
      const { kinds, rows } = await api.get(`/v1/ranging/timeline?prn=${PRN}&${query}`);
      return rows
        .flatMap((row) => row.bands)
        .map(([from, to, kind]) => [from, to, kinds[kind].state, kinds[kind].partial]);
    };
    expect(await bands(`from=${at(0)}&to=${at(600)}`)).toEqual([
      [6, 132, 'nominal', false],
      [132, 252, 'faulted', false],
      [252, 480, 'nominal', false],
    ]);
    expect(await bands(`from=${at(0)}&to=${at(30_000_000)}`)).toEqual([[0, 30_000, 'faulted', true]]);
    expect(await bands('')).toEqual([]);
  });

  test('without precise orbits the scorecard has the fault that the stations saw, and meets nothing', async () => {
    const { scores } = await api.get('/v1/scorecard?from=1990-01-01');
    expect(scores.filter(({ outcome }) => outcome !== 'not_shown')).toMatchObject([
      { id: 'faults_measured', outcome: 'missed', measured: expect.toSatisfy((rate) => rate > 1) },
    ]);
    expect(scores.filter(({ exposure }) => exposure > 0).map(({ id }) => id)).toEqual([
      'faults_measured',
      'continuity',
      'satellites',
    ]);
    expect(await api.get('/v1/scorecard?format=csv')).toMatch(/^id,table,promise,.*\r\n(.*\r\n){11}$/);
  });

  test('a station tells when it had pseudoranges', async () => {
    const measuring = async (query) => (await api.get(`/v1/stations/a?${query}`)).measuring;
    const asked = [`at=${at(-1)}`, `at=${at(200)}`, `at=${at(900)}`, 'at=9999-01-01', ''];
    expect(await Promise.all(asked.map(measuring))).toEqual([false, true, false, false, null]);
  });

  test('the spoofed station has a problem, and its residuals count for nothing', async () => {
    expect(await api.get('/v1/ranging/problems')).toMatchObject({
      items: [{ station: 'c', code: 'ranges_disagree', from: at(192) }],
    });
    const path = `/v1/satellites/${PRN}/residuals?from=${at(174)}&to=${at(186)}`;
    const { stations } = await api.get(path);
    expect(stations.map(({ residuals }) => residuals.map(({ counts }) => counts))).toEqual([[true, true], [true, true], [true, false]]); // prettier-ignore
    expect(stations[0].residuals[0]).toMatchObject({
      time: at(174),
      metres: expect.closeTo(-30, -1),
      combination: 'L1+L2P',
    });
    expect((await api.get(`${path}&station=b&format=csv`)).split('\r\n')).toEqual([
      'prn,station,time,metres,tolerance,limit,combination,counts',
      ...stations[1].residuals.map(({ time, metres }) => `${PRN},b,${time},${metres},10.608,10.608,L1+L2P,true`),
      '',
    ]);
    expect((await api.request(`/v1/satellites/${PRN}/residuals?from=${at(0)}&to=${at(7201)}`)).status).toBe(400);
  });

  test('the upload is an advisory, and without precise orbits there is no range error', async () => {
    const { advisories } = await api.get(`/v1/satellites/${SECOND}?at=${at(350)}`);
    expect(advisories).toContainEqual(expect.objectContaining({ code: 'ephemeris_step', from: at(318) }));
    expect(await api.get('/v1/accuracy')).toMatchObject({ rms: null, samples: 0, satellites: [] });
  });
});

/** 2022-01-01, from its navigation file, SP3 and ANTEX. */
async function checkScoredDay(api, antex: string) {
  expect(await api.get('/v1/accuracy?prn=1&format=csv')).toMatch(/^prn,svn,block,rms,.*\r\n1,63,IIF,0\.29.*\r\n$/);
  const { scores } = await api.get('/v1/scorecard?from=2022-01-01&to=2022-01-02');
  expect(scores.filter(({ outcome }) => outcome !== 'not_shown')).toMatchObject(
    ['range_error_each', 'range_error_all', 'satellites', 'pdop_global', 'pdop_site'].map((id) => ({
      id,
      outcome: 'met',
    })),
  );

  const vehicle = async (query) => (await api.get(`/v1/constellation?${query}`)).satellites[3];
  expect(await vehicle('at=2017-06-01')).toMatchObject({ prn: 4, svn: 38, block: 'IIA' });
  expect(await vehicle('at=2022-01-01')).toMatchObject({ svn: 74, block: 'III' });
  for (const query of ['at=2016-01-01', 'at=2026-01-01', 'at=2022-01-01&knownAt=2023-01-01']) {
    expect((await vehicle(query)).svn, query).toBeNull();
  }
  await appendDecision(
    api.database,
    { station: antex, terms: { action: 'retract' }, note: '', author: 'test' },
    new Date(),
  );
  await api.projector.tick();
  expect((await vehicle('at=2022-01-01')).svn).toBeNull();
}

describe.skipIf(lacks('shared'))('real files through the database', () => {
  /** The others are the same day with less in it. */
  const cases = lacks('shared')
    ? []
    : rangingCases().filter(({ name }) => !['quiet-day', 'clock-error-one-site'].includes(name));

  test.each(cases)('$name', async (wanted) => {
    const api = await startApi();
    const [from, to] = [wanted.ranging?.at(0)?.from, wanted.ranging?.at(-1)?.to].map((time) => parseUtc(time ?? ''));
    // The rest of a day's epochs would only take time.
    const isNeeded = ({ type, time }) => type !== 'epoch' || (time > from - 300 && time < to + 300);
    try {
      for (const file of wanted.files) {
        const { observations, inputs } = readRanging(readFileSync(file), { station: basename(file) });
        await api.projector.commit([asDelivery([...observations, ...inputs.filter(isNeeded)], Date.now())]);
      }
      while (await api.projector.rejudge());
      const hours = wanted.advisories
        ? Array.from({ length: 12 }, (_, hour) => String(2 * hour + 1).padStart(2, '0'))
        : [];
      const advisories = [];
      for (const hour of hours) {
        const satellite = await api.get(`/v1/satellites/${wanted.advisories[0][0]}?at=2022-10-02T${hour}:00:00Z`);
        advisories.push(...satellite.advisories.map(({ code }) => ({ prn: satellite.prn, code })));
      }
      const [{ items: ranging }, accuracy] = [await api.get('/v1/ranging?limit=2000'), await api.get('/v1/accuracy')];
      expect(rangingBreaches({ ranging, advisories, accuracy }, wanted)).toEqual([]);
      if (wanted.accuracy) await checkScoredDay(api, basename(wanted.files.find((file) => /atx/.test(file))));
    } finally {
      await api.close();
    }
  });
});
