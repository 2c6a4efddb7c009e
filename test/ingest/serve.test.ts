import { expect, onTestFinished, test } from 'vitest';
import { offline, recording } from '../../apps/ingest/ingest.testkit.js';
import { serving } from '../../apps/ingest/sources/source.testkit.js';
import { startProxy } from '../support/kafka-proxy.js';
import { createDatabase } from '../support/postgres.js';
import { eventually, freePort, runNavhealth, startNavhealth } from '../support/processes.js';
import { metricOf } from './metrics.testkit.js';

const ubx = recording('ubx');
const count = offline(ubx, 'roof').observations.length;
const PROJECTED = 'navhealth_observations_projected_total';

test('while the database is away a push fails, and a source is spooled until it is back', async () => {
  const database = new URL((await createDatabase()).url);
  const databasePort = Number(database.port);
  const proxy = await startProxy();
  onTestFinished(() => proxy.close());
  proxy.forwardTo(databasePort);
  database.port = String(proxy.port);
  let receiver;
  const source = `roof=tcp://127.0.0.1:${await serving((socket) => (receiver = socket))}`;
  const { url } = await startNavhealth(['serve', source], { env: { DATABASE_URL: database.href } });
  await eventually(() => receiver !== undefined);

  proxy.forwardTo(await freePort());
  proxy.cut();
  receiver.write(ubx);
  expect((await fetch(`${url}/v1/ingest?station=mast`, { method: 'POST', body: ubx })).status).toBe(503);
  await eventually(async () => (await metricOf(url, 'navhealth_spool_bytes')) > 0);

  proxy.forwardTo(databasePort);
  await eventually(async () => (await metricOf(url, 'navhealth_spool_bytes')) === 0);
  expect(await metricOf(url, PROJECTED)).toBeGreaterThanOrEqual(count);
});

test("a station's token forwards and imports for that station alone", async () => {
  const env = { DATABASE_URL: (await createDatabase()).url };
  await runNavhealth(['migrate'], { env });
  const create = async (...args) => (await runNavhealth(['token', 'create', ...args], { env })).stdout.trim();
  const [token, reader] = [await create('roof', '--scope', 'ingest', '--station', 'roof'), await create('reader')];
  const { url } = await startNavhealth(['serve'], { env });

  const receiver = `tcp://127.0.0.1:${await serving((socket) => socket.write(ubx))}`;
  const station = await startNavhealth([
    'ingest',
    '--to',
    url,
    '--token',
    token,
    `roof=${receiver}`,
    `mast=${receiver}`,
  ]);
  await eventually(() => expect(station.stderr()).toMatch(/Keeping in the spool.*403.*mast/));
  await eventually(async () => (await metricOf(url, PROJECTED, reader)) >= count);
  expect(await metricOf(station.url, 'navhealth_spool_bytes')).toBeGreaterThan(0);

  const importing = (...args) => runNavhealth(['import', '--url', url, ...args, '-'], { input: ubx });
  expect(await importing()).toMatchObject({ code: 1, stderr: expect.stringContaining('Give a token') });
  expect(await importing('--token', token)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('station "stdin"'),
  });
  expect(await importing('--token', token, '--station', 'roof')).toMatchObject({ code: 0 });
});
