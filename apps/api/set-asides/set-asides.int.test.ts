import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatUtc } from '#gps';
import { simulate } from '#simulator';
import { ChangeWatch } from '#store';
import { present, startApi } from '../api.testkit.js';

let api;
const start = present() - 90;
const satellite = async (prn, query = '') => api.get(`/v1/satellites/${prn}?${query}`);
const post = (body) =>
  api.request('/v1/set-asides', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });

async function changesAfter(cursor, prn) {
  await api.projector.tick();
  const watch = new ChangeWatch(api.database, api.projector);
  await watch.reviewUsability();
  await watch.reviewAdvisories();
  return (await api.get(`/v1/changes?after=${cursor}&limit=1000`)).items.filter((each) => each.prn === prn);
}

beforeAll(async () => {
  api = await startApi();
  const faults = [
    { kind: 'carrier_health_bit', prn: 4, signal: 'L2C', value: 4 },
    { kind: 'alert_flag', prn: 14, signal: 'L1CA' },
  ];
  await api.commit(simulate({ start, stations: 3, prns: [4, 5, 11, 14], elevationMask: -90, faults }, 90), {
    live: true,
  });
  await changesAfter('0');
});
afterAll(() => api.close());

test('a healthy signal is usable, with its sites and its data set', async () => {
  const { signals, carriers } = await satellite(11);
  expect(signals.L1CA).toMatchObject({ usable: true, unusableBecause: [], sites: 3 });
  expect(signals.L1CA.dataSet).toMatchObject({
    signal: 'L1CA',
    issue: expect.any(Number),
    top: null,
    integrityStatus: false,
  });
  expect(signals.L2C.dataSet.iaura).toBeGreaterThan(signals.L2C.dataSet.ura);
  expect(carriers.L5).toMatchObject({ usable: false, unusableBecause: ['not_healthy', 'carrier_unhealthy'] });
});

test('a healthy signal on an unhealthy carrier is not usable, nor is a healthy carrier with a bad signal', async () => {
  expect((await satellite(4)).signals.L1CA).toMatchObject({
    status: 'healthy',
    unusableBecause: ['carrier_unhealthy'],
  });
  expect((await satellite(14)).carriers.L1).toMatchObject({ status: 'healthy', worst: 'marginal', usable: false });
});

test('an advisory reaches the feed of changes, and the feed of transitions has no new kind of event', async () => {
  expect(await changesAfter('0', 4)).toContainEqual(
    expect.objectContaining({
      kind: 'advisory',
      inForce: true,
      advisory: expect.objectContaining({ code: 'indications_conflict' }),
    }),
  );
  const { items } = await api.get('/v1/transitions?limit=1000');
  expect(items.filter(({ kind }) => !['live', 'backfill', 'correction', 'confirmation'].includes(kind))).toEqual([]);
});

test('a set-aside rules a satellite out until it is lifted, changes no status, and stays on the record', async () => {
  const { changeCursor } = await api.get('/v1/constellation');
  const { status, body } = await post({ prn: 11, seconds: 3600, note: '<b>clock</b>' });
  expect(status).toBe(201);
  const aside = await satellite(11);
  expect(aside).toMatchObject({
    setAside: body,
    signals: { L1CA: { status: 'healthy', unusableBecause: ['operator'] } },
  });
  expect((await satellite(11, `at=${formatUtc(start + 80)}`)).signals.L1CA.usable).toBe(true);
  await changesAfter(changeCursor);

  await api.request(`/v1/set-asides/${body.id}`, { method: 'DELETE' });
  const changes = (await changesAfter(changeCursor, 11)).filter(({ signal }) => signal === 'L1CA');
  expect(changes.map(({ usable }) => usable)).toEqual([false, true]);
  expect((await api.get('/v1/set-asides')).items).toMatchObject([{ note: '<b>clock</b>', lifted: { by: body.by } }]);
});

test.each([
  { seconds: 60, note: '' },
  { note: 'no end' },
  { until: '2020-01-01', note: 'past' },
  { seconds: 1e9, note: 'long' },
])('%j is refused', async (terms) => {
  expect((await post({ prn: 11, ...terms })).status).toBe(400);
});

test('a forecast outage rules a healthy satellite out while it lasts', async () => {
  const notice = {
    number: 2026901,
    kind: 'FCSTMX',
    prn: 5,
    issued: start - 600,
    start: start + 60,
    stop: start + 3600,
    text: '',
  };
  await api.commit([{ type: 'notice', station: 'nanus', notice }]);
  expect((await satellite(5)).signals.L1CA).toMatchObject({ status: 'healthy', unusableBecause: ['announced_outage'] });
  expect((await satellite(5, `at=${formatUtc(start + 59)}`)).signals.L1CA.usable).toBe(true);
});
