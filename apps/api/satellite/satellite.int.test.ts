import { afterAll, beforeAll, expect, test } from 'vitest';
import { DAY_SECONDS, distance, formatUtc, satellitePosition } from '#gps';
import { Simulation } from '#simulator';
import { recordOf, START, startApi } from '../api.testkit.js';

const faults = [
  { kind: 'almanac_unhealthy', prn: 5 },
  { kind: 'outage', prn: 11, from: START + 600 },
];
const simulation = new Simulation({ start: START, stations: 2, prns: [5, 11], elevationMask: -90, faults });
const notice = (number, fields) => ({ type: 'notice', station: 'file', notice: { number, text: 'NANU', ...fields } });
const forecast = {
  kind: 'FCSTDV',
  prn: 11,
  svn: 78,
  issued: START - 3 * DAY_SECONDS,
  start: START,
  stop: START + 7200,
};

let api;
beforeAll(async () => {
  api = await startApi();
  await api.commit(simulation.advanceTo(START + 780));
});
afterAll(() => api.close());

test('a satellite has its configuration, what the almanac says of it, and the advisory when that differs', async () => {
  const satellite = await api.get('/v1/satellites/G05?at=latest');
  expect(await api.get('/v1/satellites/5?at=latest')).toEqual(satellite);
  expect(satellite).toMatchObject({
    configuration: { code: 2, block: 'IIR-M', signals: ['L1CA', 'L2C'] },
    advisories: [{ code: 'almanac_disagrees', signal: 'L1CA' }],
    carriers: { L1: { status: 'healthy', stations: ['sim-01', 'sim-02'] } },
  });
  expect(satellite.almanacs.map(({ transmitter, healthy }) => [transmitter, healthy])).toEqual([
    [5, false],
    [11, false],
  ]);
  const [{ time, age }] = satellite.almanacs;
  expect(time).toBe(formatUtc(START + 780 - age));
});

test('a satellite is placed by its ephemeris, and one that nobody hears by the almanac', async () => {
  const { satellites } = await api.get('/v1/positions?at=latest');
  const constellation = new Simulation({ start: START }).satellites;
  expect(satellites.map(({ prn }) => prn)).toEqual(constellation.map(({ prn }) => prn));
  satellites.forEach(({ prn, source, ecef }, index) => {
    expect(source).toBe(prn === 5 || prn === 11 ? 'ephemeris' : 'almanac');
    expect(distance(ecef, satellitePosition(constellation[index].orbit, START + 780))).toBeLessThan(20_000);
  });
  expect({ prn: 7, ...(await api.get('/v1/satellites/7?at=latest')).position }).toEqual(
    satellites.find(({ prn }) => prn === 7),
  );
});

test('a notice classes the outage and names the vehicle, but not as of before we knew it', async () => {
  const before = await api.get('/v1/satellites/11?at=latest');
  expect(before).toMatchObject({ svn: null, notices: [], carriers: { L1: { outage: { kind: 'unannounced' } } } });
  const knownAt = new Date().toISOString();
  await api.get('/healthz');
  const years = (count) => ({
    issued: START + count * 3e7,
    start: START + count * 3e7,
    stop: START + count * 3e7 + 60,
  });
  await api.commit([
    notice(2023001, { ...forecast, ...years(-1) }),
    notice(2024050, forecast),
    notice(2025001, { ...forecast, ...years(1) }),
  ]);
  expect(await api.get('/v1/satellites/11?at=latest')).toMatchObject({
    ...{ svn: 78, block: 'III', notices: [{ number: 2024050, state: 'forecast', scheduled: true }] },
    carriers: { L1: { outage: { kind: 'scheduled', nanu: 2024050 } } },
  });
  expect(await api.get(`/v1/satellites/11?at=latest&knownAt=${knownAt}`)).toEqual({
    ...before,
    knownAt,
    changeCursor: null,
    witnesses: null,
  });
});

test('a SEM almanac names a vehicle, and lists a PRN above 32', async () => {
  const entries = [{ prn: 40, svn: 63, configuration: 3, healthWord: 0, orbit: recordOf(40, START).orbit }];
  await api.commit([{ type: 'almanac', station: 'file', format: 'SEM', time: START, entries }]);
  const { satellites } = await api.get('/v1/constellation?at=latest');
  expect(satellites.slice(32)).toMatchObject([{ prn: 40, svn: 63, block: 'IIF' }]);
  expect(await api.get('/v1/satellites/40?at=latest')).toMatchObject({
    almanacs: [{ transmitter: null, source: 'SEM', healthy: true, age: 780 }],
    position: { source: 'almanac' },
  });
});
