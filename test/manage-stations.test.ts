import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatUtc } from '#gps';
import { createWriter, simulate } from '#simulator';
import { now } from './kafka/projection.testkit.js';
import { createDatabase, query } from './support/postgres.js';
import { eventually, startNavhealth } from './support/processes.js';

let database, server;
const NETWORK = { stations: 4, prns: [11], signals: ['L1CA'], elevationMask: -90 };

async function send(method, path, body?) {
  const json = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const answer = await fetch(server.url + path, { method, ...json });
  return { status: answer.status, body: await answer.json() };
}
const get = async (path) => (await send('GET', path)).body;
const decide = async (station, terms) =>
  expect(await send('POST', `/v1/stations/${station}/decisions`, terms)).toMatchObject({
    status: 201,
    body: { applied: true },
  });
const openAlerts = async () => (await get('/v1/alerts?state=open')).items.map(({ summary }) => summary).sort();

async function push(observations) {
  const answer = await fetch(`${server.url}/v1/ingest`, { method: 'POST', body: createWriter('lines')(observations) });
  expect(answer.status, await answer.text()).toBe(200);
}

beforeAll(async () => {
  database = await createDatabase();
  server = await startNavhealth(['serve', '--alert-hold-down', '0'], { env: { DATABASE_URL: database.url } });
});
afterAll(async () => {
  await server.stop();
  await database.drop();
});

test('live stations are renamed, quarantined, silenced and retired, with no restart and no alert left over', async () => {
  const start = Math.floor(now() / 6) * 6 - 90;
  const faults = [{ kind: 'lying', station: 'sim-02', from: start + 40 }];
  const all = simulate({ ...NETWORK, start, faults }, 90);
  await push(all.filter(({ station, time }) => station === 'sim-02' || time <= start + 40));
  await push(
    all
      .filter(({ station, time }) => station === 'sim-01' && time <= start + 40)
      .map((each) => ({ ...each, station: 'roof' })),
  );
  // As if these had stopped five minutes ago.
  await query(
    database.url,
    "UPDATE station SET last_live_at = now() - interval '5 min' WHERE name IN ('sim-01', 'sim-03', 'sim-04')",
  );
  await eventually(async () =>
    expect(await openAlerts()).toEqual([
      expect.stringMatching(/^G11 L1CA is /),
      ...['sim-01', 'sim-03', 'sim-04'].map((name) => `Station ${name} is silent`),
    ]),
  );

  await decide('sim-01', { action: 'rename', name: 'roof' });
  await decide('sim-02', {
    action: 'quarantine',
    from: formatUtc(start + 40),
    note: 'says every satellite is unhealthy',
  });
  await decide('sim-03', { action: 'retire' });
  await decide('sim-04', { action: 'silence', seconds: 3600, note: 'antenna work' });
  await decide('mast', { action: 'add', site: 'harbour' });
  await eventually(async () => expect(await openAlerts()).toEqual([]));

  const { items: alerts } = await get('/v1/alerts?state=resolved');
  expect(alerts.map(({ resolution }) => resolution).sort()).toEqual([
    'dismissed',
    'dismissed',
    'dismissed',
    'retracted',
  ]);
  const { items, expected } = await get('/v1/stations?kind=live');
  expect(items).toMatchObject([
    { id: 'roof', management: { formerNames: ['sim-01'] } },
    { id: 'sim-02', management: { quarantinedSince: formatUtc(start + 40) } },
    { id: 'sim-03', management: { retired: true } },
    { id: 'sim-04', management: { silencedUntil: expect.any(String) } },
  ]);
  expect(expected).toMatchObject([{ id: 'mast', management: { site: 'harbour' } }]);
  expect(await get('/v1/stations/sim-01')).toMatchObject({
    id: 'sim-01',
    management: { renamedTo: 'roof' },
    decisions: [{ action: 'rename' }],
  });
  expect((await get(`/v1/satellites/11/frames?from=${formatUtc(start + 60)}`)).items[0]).toMatchObject({
    excluded: true,
  });

  await decide('sim-04', { action: 'silence', seconds: 0 });
  await eventually(async () => expect(await openAlerts()).toEqual(['Station sim-04 is silent']));
});

test('an import is listed, retracted and put back, and an export leaves out what is retracted', async () => {
  const start = 1_400_000_400;
  await push(
    simulate({ ...NETWORK, stations: 1, prns: [5], start }, 120).map((each) => ({ ...each, station: 'old.ubx' })),
  );
  const period = `from=${formatUtc(start)}&to=${formatUtc(start + 600)}`;
  const evidence = async () => [
    (await get(`/v1/satellites/5/history?signal=L1CA&${period}`)).items.length > 0,
    (await (await fetch(`${server.url}/v1/export?${period}`)).text()).includes('old.ubx'),
  ];
  const [entry] = (await get('/v1/imports?source=old.ubx')).items;
  expect(entry).toMatchObject({
    from: formatUtc(start + 6),
    to: formatUtc(start + 121),
    by: expect.any(String),
    retraction: null,
  });

  const { body } = await send('POST', '/v1/retractions', { import: entry.id, note: 'a signal simulator' });
  expect(await evidence()).toEqual([false, false]);
  expect((await get('/v1/imports?source=old.ubx')).items[0].retraction).toBe(body.id);
  expect((await send('DELETE', `/v1/retractions/${body.id}`)).body.undone).not.toBeNull();
  expect(await evidence()).toEqual([true, true]);
  expect((await get('/v1/retractions?station=old.ubx')).items).toMatchObject([
    { id: body.id, note: 'a signal simulator' },
  ]);
});

test.each([
  ['/v1/retractions', { station: 'nobody', note: 'x' }, 404],
  ['/v1/retractions', { import: '999', note: 'x' }, 404],
  ['/v1/retractions', { station: 'roof', import: '1', note: 'x' }, 400],
  ['/v1/retractions', { station: 'roof', from: '2024-02-01', to: '2024-01-01', note: 'x' }, 400],
  ['/v1/stations/nobody/decisions', { action: 'retire' }, 404],
  ['/v1/stations/roof/decisions', { action: 'release' }, 409],
  ['/v1/stations/roof/decisions', { action: 'rename', name: '..' }, 400],
  ['/v1/stations/roof/decisions', { action: 'silence' }, 400],
])('%s refuses %j', async (path, body, status) => {
  expect((await send('POST', path, body)).status).toBe(status);
});
