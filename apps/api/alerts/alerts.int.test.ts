import { afterAll, beforeAll, expect, test } from 'vitest';
import { alertPageSchema, alertSilenceSchema } from '#contract';
import { formatUtc } from '#gps';
import { AlertEntity, readSilences } from '#store';
import { present, startApi } from '../api.testkit.js';

let api: Awaited<ReturnType<typeof startApi>>;

const post = (path: string, body?: object) =>
  api.request(path, {
    method: 'POST',
    ...(body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
  });

beforeAll(async () => {
  api = await startApi();
  for (const prn of [1, 2, 3]) {
    await api.database.getRepository(AlertEntity).save({
      ...{ key: `satellite ${prn} L2`, raisedAt: new Date(), announced: null, acknowledgement: null },
      ...(prn === 1 ? { resolvedAt: new Date(), resolution: 'recovered' as const } : {}),
      trouble: {
        ...{ kind: 'satellite', status: 'marginal', prn, carrier: 'L2', station: null, outage: null },
        ...{ signals: ['L2C'], reasons: [], stations: ['roof'], confirmed: false, since: '2026-01-01T00:00:00Z' },
      },
    });
  }
});
afterAll(() => api.close());

test('alerts are listed by state and in pages, the newest first', async () => {
  const prns = async (query: string) =>
    alertPageSchema.parse(await api.get(`/v1/alerts?${query}`)).items.map(({ prn }) => prn);
  expect([await prns(''), await prns('state=resolved')]).toEqual([[3, 2], [1]]);
  const { next } = await api.get('/v1/alerts?state=all&limit=2');
  expect(await api.get(`/v1/alerts?state=all&limit=2&after=${next}`)).toMatchObject({
    items: [{ prn: 1 }],
    next: null,
  });
});

test('the first acknowledgement stands', async () => {
  expect((await post('/v1/alerts/2/acknowledge', { note: "it's <mine>" })).body.acknowledgement.note).toBe(
    "it's <mine>",
  );
  expect((await post('/v1/alerts/2/acknowledge')).body.acknowledgement).toMatchObject({
    by: 'anonymous',
    note: "it's <mine>",
  });
  expect((await post('/v1/alerts/99/acknowledge')).status).toBe(404);
});

test('a silence marks the alerts of its satellite until it is ended', async () => {
  const silenced = async () => (await api.get('/v1/alerts')).items.map((alert) => alert.silenced);
  const { status, body } = await post('/v1/silences', { prn: 3, seconds: 600, note: 'manoeuvre' });
  expect([status, Date.parse(alertSilenceSchema.parse(body).until) - Date.parse(body.from)]).toEqual([201, 600_000]);
  expect([await silenced(), (await api.get('/v1/silences')).items]).toEqual([[true, false], [body]]);
  await api.request(`/v1/silences/${body.id}`, { method: 'DELETE' });
  expect([await silenced(), (await api.get('/v1/silences')).items]).toEqual([[false, false], []]);
});

test('a silence can be scheduled for a notice, and mutes nothing until its window opens', async () => {
  const [start, stop] = [present() + 86_400, present() + 129_600];
  const notices = [
    { number: 2030001, kind: 'FCSTDV', prn: 3, start, stop },
    { number: 2030002, kind: 'FCSTUUFN', prn: 4, start },
    { number: 2030003, kind: 'UNUNOREF', prn: 5, start: 1000, stop: 2000 },
  ];
  await api.commit(notices.map((notice) => ({ type: 'notice', station: 'nanu', notice: { ...notice, text: '' } })));
  const { body } = await post('/v1/silences', { nanu: 2030001 });
  const window = [start, stop].map((time) => Date.parse(formatUtc(time)));
  expect([body.prn, body.note, [body.from, body.until].map(Date.parse)]).toEqual([3, 'NANU 2030001', window]);
  const listed = async (query = '') => (await api.get(`/v1/silences${query}`)).items;
  expect([await listed(), await listed('?scheduled=true')]).toEqual([[], [body]]);
  expect((await api.get('/v1/alerts')).items.filter(({ silenced }) => silenced)).toEqual([]);
  expect(await readSilences(api.database, new Date(window[0]))).toMatchObject([{ prn: 3 }]);

  await api.request(`/v1/silences/${body.id}`, { method: 'DELETE' });
  expect([await listed('?scheduled=true'), await readSilences(api.database, new Date(window[0]))]).toEqual([[], []]);
  const refusals = [{ nanu: 2030002 }, { nanu: 2030003 }, { nanu: 2030009 }, { nanu: 2030001, prn: 4 }];
  const causes = await Promise.all(refusals.map(async (terms) => (await post('/v1/silences', terms)).body.parameter));
  expect(causes).toEqual(['seconds', 'nanu', 'nanu', 'prn']);
});

test("one acknowledgement covers an outage's other alerts, unless they are worse", async () => {
  const alerts = api.database.getRepository(AlertEntity);
  const first = await alerts.findOneByOrFail({ id: '3' });
  const raise = (carrier, status, groupId) =>
    alerts.save({
      ...first,
      id: undefined,
      key: `${carrier} ${groupId}`,
      groupId,
      trouble: { ...first.trouble, carrier, status },
    });
  const [worse, alike, apart] = [
    await raise('L1', 'unhealthy', '3'),
    await raise('L5', 'marginal', '3'),
    await raise('L5', 'marginal', null),
  ];
  const waiting = async () =>
    (await api.get('/v1/alerts')).items.filter((each) => !each.acknowledgement).map(({ id }) => id);
  await post(`/v1/alerts/${alike.id}/acknowledge`);
  expect(await waiting()).toEqual([apart.id, worse.id]);
});

test.each([
  ['end', { prn: 3, until: '2020-01-01', note: 'x' }],
  ['from', { prn: 3, from: 'soon', seconds: 600, note: 'x' }],
  ['note', { prn: 3, seconds: 600, note: ' ' }],
  ['note', { prn: 3, seconds: 600, note: 'a\0b' }],
  ['prn', { prn: 64, seconds: 600, note: 'x' }],
  ['seconds', { prn: 3, note: 'x' }],
])('a silence with a bad %s is a 400 that names it', async (name, body) => {
  expect(await post('/v1/silences', body)).toMatchObject({
    status: 400,
    body: { detail: expect.stringContaining(name) },
  });
});
