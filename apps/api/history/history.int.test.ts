import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatUtc } from '#gps';
import { Assessment, viewInterval } from '#health';
import { simulate } from '#simulator';
import { START, startApi } from '../api.testkit.js';

const faults = [
  { kind: 'alert_flag', prn: 11, signal: 'L1CA', from: START + 120, to: START + 240 },
  { kind: 'outage', prn: 11, from: START + 360, to: START + 480 },
];
const observations = simulate({ start: START, stations: 2, prns: [5, 11], elevationMask: -90, faults }, 800).map(
  (each) => (each.station === 'sim-01' ? { ...each, station: '=1+1,"x"' } : each),
);
const ROUTE = '/v1/satellites/G11/history';

let api;
beforeAll(async () => {
  api = await startApi();
  await api.commit(observations);
});
afterAll(() => api.close());

test('history is what assess gives, with a class on each unhealthy interval', async () => {
  const assessment = new Assessment();
  assessment.add(observations);
  const { intervals, nameOf } = assessment.finish();
  const expected = intervals.filter(({ prn }) => prn === 11).map((interval) => viewInterval(interval, nameOf));
  const { items, next } = await api.get(ROUTE);
  expect(items.map((item) => ({ ...item, outage: undefined }))).toEqual(expected);
  expect(next).toBeNull();
  const classes = items.filter(({ outage, carrier }) => outage && carrier);
  expect(classes.map(({ carrier, status, outage }) => [carrier, status, outage.kind])).toEqual([
    ['L1', 'unhealthy', 'unannounced'],
    ['L2', 'unhealthy', 'unannounced'],
    ['L5', 'unhealthy', 'pre_operational'],
  ]);
});

test.each([1, 2, 7])('pages of %i add up to the whole', async (limit) => {
  const items = [];
  for (let after = ''; after !== null;) {
    const page = await api.get(`${ROUTE}?limit=${limit}&after=${after}`);
    expect(page.items.length).toBeGreaterThan(0);
    items.push(...page.items);
    after = page.next;
  }
  expect(items).toEqual((await api.get(ROUTE)).items);
});

test('carrier and signal each choose one history', async () => {
  const subjects = async (query) => {
    const { items } = await api.get(`${ROUTE}?${query}`);
    return [...new Set(items.map(({ carrier, signal }) => (carrier ? `carrier ${carrier}` : `signal ${signal}`)))];
  };
  expect(await subjects('carrier=L5')).toEqual(['carrier L5']);
  expect(await subjects('signal=L5')).toEqual(['signal L5']);
  expect(await subjects('carrier=L1&signal=L2C')).toEqual(['carrier L1', 'signal L2C']);
});

test('a period gives the whole intervals that overlap it, and not one that merely touches it', async () => {
  const all = (await api.get(`${ROUTE}?signal=L1CA`)).items;
  const marginal = all.find(({ status }) => status === 'marginal');
  for (const [from, to] of [
    [marginal.from, marginal.to],
    [formatUtc(START + 200), formatUtc(START + 201)],
  ]) {
    expect((await api.get(`${ROUTE}?signal=L1CA&from=${from}&to=${to}`)).items).toEqual([marginal]);
  }
  expect((await api.get(`${ROUTE}?signal=L1CA&from=1900-01-01&to=9999-01-01`)).items).toEqual(all);
});

test('CSV holds every interval, and a station name stays text', async () => {
  const { headers, body } = await api.request(`${ROUTE}?limit=3`, { headers: { accept: 'text/csv' } });
  expect(headers.get('content-type')).toBe('text/csv; charset=utf-8');
  expect(body).toBe(await api.get(`${ROUTE}?format=csv`));
  const lines = body.trimEnd().split('\r\n');
  expect(lines).toHaveLength(1 + (await api.get(ROUTE)).items.length);
  expect(lines[0]).toMatch(/^prn,carrier,signal,status,from,to,/);
  expect(lines[1]).toMatch(/^11,L1,,healthy,.*,"'=1\+1,""x""; sim-02"$/);
});
