import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { frameSet, offline, recording, START, startIngest } from '../../apps/ingest/ingest.testkit.js';
import { listening, serving } from '../../apps/ingest/sources/source.testkit.js';
import { eventually, freePort, runNavhealth, startNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { metricOf } from './metrics.testkit.js';

const ubx = recording('ubx');
const framesOf = (station, bytes = ubx) => offline(bytes, station).observations;
const arrives = (sink, expected) => eventually(() => expect(frameSet(sink.observations())).toEqual(frameSet(expected)));

test('what a station accepted while its server was away survives kill -9, with its time of receipt', async () => {
  const spool = ['--spool-dir', temporaryFolder()];
  const receiver = `roof=tcp://127.0.0.1:${await serving((socket) => socket.write(ubx))}`;
  const nowhere = `http://127.0.0.1:${await freePort()}`;
  const first = await startNavhealth(['ingest', '--to', nowhere, ...spool, receiver]);
  const pushed = recording('ubx', { start: START + 600 });
  expect((await fetch(`${first.url}/v1/ingest?station=mast`, { method: 'POST', body: pushed })).status).toBe(200);
  const expected = [...framesOf('roof'), ...framesOf('mast', pushed)];
  await eventually(async () =>
    expect(await metricOf(first.url, 'navhealth_frames_total')).toBe(frameSet(expected).length),
  );

  const rival = await runNavhealth(['ingest', '--to', nowhere, '--port', '0', ...spool]);
  expect(rival).toMatchObject({ code: 1, stderr: expect.stringContaining('another process is using the spool') });
  await first.kill();
  const killedAt = Date.now();

  const server = await startIngest();
  const second = await startNavhealth(['ingest', '--to', server.url, ...spool]);
  await arrives(server.sink, expected);
  expect(Math.max(...server.sink.deliveries.map(({ receivedAt }) => receivedAt))).toBeLessThan(killedAt);
  await eventually(async () => expect(await metricOf(second.url, 'navhealth_spool_bytes')).toBe(0));
  expect((await second.stop()).code).toBe(0);
});

test('SIGHUP stops nothing, and SIGTERM spools what a stalled server has not answered', async () => {
  let asked = false;
  const stalled = `http://127.0.0.1:${await serving(() => (asked = true))}`;
  const spool = ['--spool-dir', temporaryFolder()];
  const first = await startNavhealth(['ingest', '--to', stalled, ...spool, '-'], { input: ubx });
  await eventually(() => asked);
  process.kill(first.pid, 'SIGHUP');
  await eventually(() => expect(first.stderr()).toContain('no stations file to read again'));
  expect((await first.stop()).code).toBe(0);

  const server = await startIngest();
  await startNavhealth(['ingest', '--to', server.url, ...spool]);
  await arrives(server.sink, framesOf('stdin'));
});

test.skipIf(lacks('openssl'))('NTRIP over TLS checks the certificate, and no secret is ever shown', async () => {
  const folder = temporaryFolder();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const subject = ['-subj', '/CN=caster', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'ed25519', '-nodes', '-keyout', key, '-out', cert, ...subject], {
    stdio: 'ignore',
  });
  const credentials = btoa('me:hunter2');
  const caster = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
    socket.on('error', () => undefined);
    socket.once('data', (request) => {
      if (request.includes(credentials)) socket.write(Buffer.concat([Buffer.from('ICY 200 OK\r\n'), ubx]));
      else socket.end(`HTTP/1.1 401 ${request}`);
    });
  });
  const port = await listening(caster);
  const server = await startIngest();
  const station = await startNavhealth(
    [
      ...['ingest', '--to', server.url],
      `ntrips://me:hunter2@127.0.0.1:${port}/ROOF`,
      `ntrips://me:hunter3@127.0.0.1:${port}/MAST`,
      `ntrips://me:hunter2@localhost:${port}/YARD`,
      `http://me:hunter2@127.0.0.1:${await freePort()}/nanu?access=hunter4`,
    ],
    { env: { NODE_EXTRA_CA_CERTS: cert } },
  );
  await arrives(server.sink, framesOf('ROOF'));
  for (const cause of ['refused the user name or password', "does not match certificate's", 'ECONNREFUSED']) {
    await eventually(() => expect(station.stderr()).toContain(cause));
  }
  const shown = (await (await fetch(`${station.url}/metrics`)).text()) + (await station.stop()).stderr;
  expect(shown).not.toMatch(/hunter|bWU6aHVudGVy/);
});

describe('ingest refuses to start', () => {
  test.each([
    ['Name a destination', []],
    ['must hold no credentials', ['--to', 'http://me:hunter2@127.0.0.1:9']],
    ['MOUNTPOINT', ['--to', 'http://127.0.0.1:9', 'ntrip://me:hunter2@127.0.0.1']],
  ])('with "%s"', async (cause, args) => {
    const { code, stderr } = await runNavhealth(['ingest', '--port', '0', ...args]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
    expect(stderr).not.toContain('hunter2');
  });
});
