import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { formatUtc, gpsTime } from '#gps';
import { createWriter, simulate } from '#simulator';
import { now } from './kafka/projection.testkit.js';
import { createDatabase } from './support/postgres.js';
import { eventually, runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';
import { lacks, SHARED } from './support/requirements.js';

const input = (name) => readFileSync(join(SHARED, 'inputs', name));
const NETWORK = { stations: 1, prns: [11], signals: ['L1CA', 'L2C'], elevationMask: -90 };

describe.skipIf(lacks('shared'))('a server', () => {
  let database, receiver, server;
  const get = async (path) => (await fetch(server.url + path)).json();
  const push = async (body) => {
    const answer = await fetch(`${server.url}/v1/ingest`, { method: 'POST', body });
    return { status: answer.status, body: await answer.json() };
  };
  const command = async (...args) => (await runNavhealth([...args, '--url', server.url])).stdout;

  beforeAll(async () => {
    database = await createDatabase();
    receiver = createServer((socket) => socket.on('error', () => undefined).write(input('live-stale-1019.rtcm3')));
    await new Promise((listening) => receiver.listen(0, '127.0.0.1', listening));
    const source = `old=tcp://127.0.0.1:${receiver.address().port}`;
    server = await startNavhealth(['serve', source], { env: { DATABASE_URL: database.url } });
  });
  afterAll(async () => {
    await server.stop();
    receiver.close();
    await database.drop();
  });

  test('dates a stale set on a live link by when it was sent', async () => {
    await eventually(async () => {
      const states = (await get('/v1/constellation')).satellites.map(({ signals }) => signals.L1CA);
      expect(states.filter(({ lastEvidence }) => lastEvidence)).toMatchObject([
        { status: 'unknown', lastEvidence: '2024-03-05T09:59:42Z' },
      ]);
    });
  });

  test('reads the first minute of GPS time', async () => {
    expect(await push(input('first-minute-of-week-0.jsonl'))).toMatchObject({ status: 200 });
    expect((await get('/v1/satellites/1/history?signal=L1CA&to=1980-01-07')).items).not.toEqual([]);
    expect((await get('/v1/satellites/1?at=1980-01-06T00:00:30Z')).prn).toBe(1);
  });

  test('skips and names a position that it cannot store', async () => {
    expect(await push(input('position-in-week-4000.jsonl'))).toMatchObject({
      status: 200,
      body: { problems: [expect.anything()] },
    });
  });

  test('takes a file and its compressed copy for one site, as assess does', async () => {
    const [folder, start] = [temporaryFolder(), gpsTime(2300, 3600)];
    const frames = simulate({ ...NETWORK, start }, 120).filter(({ type }) => type === 'frame');
    const bytes = Buffer.from(createWriter('sbf')(frames));
    const files = [join(folder, 'roof.sbf'), join(folder, 'copy.sbf.gz')];
    writeFileSync(files[0], bytes);
    writeFileSync(files[1], gzipSync(bytes));
    await command('import', ...files);
    const { items } = await get(
      `/v1/satellites/11/history?signal=L1CA&from=${formatUtc(start)}&to=${formatUtc(start + 120)}`,
    );
    const { history } = JSON.parse((await runNavhealth(['assess', '--json', ...files])).stdout);
    for (const intervals of [items, history]) {
      expect(intervals.find(({ status }) => status === 'healthy')).toMatchObject({
        confirmed: false,
        stations: { length: 2 },
      });
    }
  });

  test('shows in the terminal what is usable, and what an operator has set aside', async () => {
    await push(createWriter('lines')(simulate({ ...NETWORK, start: now() - 90 }, 90)));
    expect(await command('set-aside', 'PRN11', '--for', '1h', '--note', 'odd clock')).toMatch(/^1 +G11 .*odd clock/m);
    const status = await command('status', 'G11');
    expect(status).toMatch(/^signal L1CA +no +1 +operator/m);
    expect(status).toMatch(/^L1CA +\d+ +\d+ /m);
    const { items } = JSON.parse(await command('explain', 'G11', '--json'));
    expect(items.map(({ signal }) => signal)).toEqual(['L1CA', 'L2C']);
  });
});
