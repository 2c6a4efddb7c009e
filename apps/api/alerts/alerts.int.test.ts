import { afterAll, beforeAll, expect, test } from 'vitest';
import { alertPageSchema, alertSilenceSchema } from '#contract';
import { AlertEntity } from '#store';
import { startApi } from '../api.testkit.js';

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

test.each([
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
