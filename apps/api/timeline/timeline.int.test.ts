import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatUtc, parseUtc } from '#gps';
import { simulate } from '#simulator';
import { present, recordOf, START, startApi } from '../api.testkit.js';

let api;
beforeAll(async () => {
  api = await startApi();
  expect(await api.get('/v1/timeline')).toMatchObject({ extent: null, rows: [] });
  const faults = [{ kind: 'outage', prn: 11, from: START + 120, to: START + 180 }];
  await api.commit(simulate({ start: START, stations: 2, prns: [11], elevationMask: -90, faults }, 300));
});
afterAll(() => api.close());

function bandsOf({ rows, kinds, from }, wanted) {
  const row = rows.find((each) => Object.entries(wanted).every(([key, value]) => each[key] === value));
  const time = (seconds) => formatUtc(parseUtc(from) + seconds);
  return row.bands.map(([start, end, kind]) => ({ from: time(start), to: time(end), ...kinds[kind] }));
}

test('at one second a step, the bands are the intervals', async () => {
  const timeline = await api.get('/v1/timeline?prn=G11');
  expect(timeline).toMatchObject({ resolution: 1, from: timeline.extent.from, to: formatUtc(START + 420) });
  const { items } = await api.get('/v1/satellites/11/history?signal=L1CA');
  expect(items.length).toBeGreaterThan(2);
  expect(bandsOf(timeline, { signal: 'L1CA' })).toMatchObject(
    items.map(({ from, to, status }) => ({ from, to, status })),
  );
});

test('a fault of a minute still shows in a year, apart from pre-operational L5', async () => {
  const timeline = await api.get('/v1/timeline?from=2024-01-01&to=2025-01-01&resolution=1');
  expect(timeline.resolution).toBe(15_812);
  expect(timeline.rows.filter(({ prn }) => prn === 11).map(({ carrier }) => carrier)).toEqual(['L1', 'L2', 'L5']);
  expect(bandsOf(timeline, { prn: 11, carrier: 'L1' })).toMatchObject([
    { status: 'unhealthy', preOperational: false, partial: true, confirmed: true },
  ]);
  expect(bandsOf(timeline, { prn: 11, carrier: 'L5' })).toMatchObject([{ status: 'unhealthy', preOperational: true }]);
});

test('no band reaches into the future', async () => {
  const now = present();
  await api.commit([recordOf(5, now - 600)]);
  const timeline = await api.get(`/v1/timeline?from=${formatUtc(now - 900)}&to=${formatUtc(now + 900)}&resolution=1`);
  const [band] = bandsOf(timeline, { prn: 5 });
  expect(band).toMatchObject({ from: formatUtc(now - 600), basis: 'archive' });
  expect(parseUtc(band.to)).toBeLessThanOrEqual(present() + 6);
});
