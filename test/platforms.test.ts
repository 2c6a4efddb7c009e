import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { createWriter, Simulation } from '#simulator';
import { freshDatabase, now } from './kafka/projection.testkit.js';
import { eventually, freePort, runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';
import { findProgram, lacks, ROOT } from './support/requirements.js';

test.each([
  ['18.20.4', 1, true],
  ['20.18.3', 1, true],
  ['20.19.0', 0, false],
  ['21.7.3', 1, true],
  ['22.12.0', 1, true],
  ['22.13.0', 0, false],
  ['23.11.0', 0, true],
  ['24.11.0', 0, false],
  ['26.0.0', 0, false],
])('on Node.js %s the command exits with %d; it says which to use: %s', (version, code, complains) => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions,'node',{value:'${version}'})`;
  const args = ['--import', pretend, join(ROOT, 'bin', 'navhealth.js'), 'assess', '--help'];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const advice = 'Use 20.19 or a later 20, or 22.13 or a later 22, or 24.11 or later.';
  expect([status, stderr]).toEqual([code, complains ? `navhealth: This is Node.js ${version}. ${advice}\n` : '']);
});

test.skipIf(lacks('git'))('a checkout that would have CRLF keeps the line ends that the command needs', () => {
  const folder = temporaryFolder();
  const git = (...args) => execFileSync('git', ['-c', 'core.autocrlf=true', ...args], { cwd: folder, stdio: 'pipe' });
  copyFileSync(join(ROOT, '.gitattributes'), join(folder, '.gitattributes'));
  copyFileSync(join(ROOT, 'bin', 'navhealth.js'), join(folder, 'navhealth.js'));
  git('init');
  git('add', '.');
  git('checkout-index', '--all', '--prefix=checkout/');
  expect(readFileSync(join(folder, 'checkout', 'navhealth.js'), 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
});

test.skipIf(lacks('systemd')).each(['navhealth.service', 'navhealth@.service'])(
  'systemd finds no fault in %s',
  (name) => {
    const args = ['verify', '--man=no', '--generators=no', join(ROOT, 'deploy', name)];
    const { status, stdout, stderr } = spawnSync('systemd-analyze', args, { encoding: 'utf8' });
    // A misspelt setting is only a warning, and the machine's own units may earn some too.
    const complaints = (stdout + stderr).split('\n').filter((line) => line.includes('navhealth'));
    expect([status, complaints]).toEqual([0, []]);
  },
);

/** On the example, with only its addresses and the place of its certificate changed. */
async function startNginx(upstreamPort: number) {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const certificate = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout privkey.pem -out fullchain.pem';
  execFileSync('openssl', certificate.split(' '), { cwd: folder, stdio: 'pipe' });
  const example = readFileSync(join(ROOT, 'deploy', 'nginx.conf'), 'utf8')
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace(':8080', `:${upstreamPort}`)
    .replaceAll('/etc/ssl/navhealth', folder);
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  const main = 'daemon off; master_process off; pid nginx.pid; events {}';
  writeFileSync(join(folder, 'nginx.conf'), `${main} http { access_log off; ${paths.join(' ')}\n${example} }`);
  const args = ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf'];
  expect(spawnSync(findProgram('nginx'), [...args, '-tq'], { encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });
  const nginx = spawn(findProgram('nginx'), args, { stdio: 'ignore' });
  onTestFinished(() => void nginx.kill('SIGKILL'));

  const ca = readFileSync(join(folder, 'fullchain.pem'));
  return async (path: string, headers = {}, body?: Uint8Array): Promise<IncomingMessage> => {
    const target = { host: '127.0.0.1', servername: 'localhost', port, path, ca };
    return (await once(request({ ...target, headers, method: body ? 'POST' : 'GET' }).end(body), 'response'))[0];
  };
}

test.skipIf(lacks('nginx', 'openssl'))(
  'the nginx example carries an upload and the stream, and lets no stranger in',
  async () => {
    const env = { DATABASE_URL: await freshDatabase() };
    const server = await startNavhealth(['serve'], { env });
    onTestFinished(async () => void (await server.kill()));
    const ask = await startNginx(server.port);
    expect((await eventually(() => ask('/v1/constellation', { host: 'localhost' }))).statusCode).toBe(403);

    const made = await runNavhealth(['token', 'create', 'ops', '--scope', 'read,ingest', '--station', '*'], { env });
    const headers = { authorization: `Bearer ${made.stdout.trim()}`, origin: 'https://navhealth.example.org' };
    await eventually(async () => (await ask('/v1/constellation', headers)).statusCode === 200);
    const stream = await ask('/v1/transitions/stream', headers);
    let events = '';
    stream.on('data', (chunk) => (events += chunk)).on('error', () => undefined);

    const start = now() - 3600;
    const recording = Buffer.from(
      createWriter('lines')(new Simulation({ start, stations: 3 }).advanceTo(start + 1200)),
    );
    expect(recording.length).toBeGreaterThan(1024 * 1024);
    const upload = await ask('/v1/ingest', headers, recording);
    expect(upload.statusCode, await text(upload)).toBe(200);
    await eventually(() => expect(events).toContain('"cursor"'));
  },
);
