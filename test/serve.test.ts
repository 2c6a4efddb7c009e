import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { expectMainJob, RECORDING } from './support/main-job.js';
import { createDatabase, query } from './support/postgres.js';
import { eventually, freePort, runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';
import { lacks } from './support/requirements.js';

const history = async (url: string) => (await fetch(`${url}/v1/satellites/11/history`)).json();
const postmaster = (dataDir: string) =>
  parseInt(fs.readFileSync(join(dataDir, 'postgres/data/postmaster.pid'), 'utf8'));
const isRunning = (pid: number) =>
  /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`]).stdout.toString());

async function serveRecording(dataDir: string) {
  const server = await startNavhealth(['serve', '--data-dir', dataDir, RECORDING]);
  await eventually(() => expect(server.stdout()).toContain('GPS frames'));
  await expectMainJob(server.url);
  return server;
}

describe.skipIf(lacks('shared'))('on a recording', () => {
  test('it says where to look, logs JSON, and stops cleanly with a stream open', async () => {
    const dataDir = temporaryFolder();
    const server = await serveRecording(dataDir);
    expect(server.stdout()).toContain(`${server.url}/docs`);
    const database = postmaster(dataDir);
    const stream = (await fetch(`${server.url}/v1/transitions/stream`)).text().catch(() => '');

    const second = await runNavhealth(['serve', '--port', '0', '--data-dir', dataDir]);
    expect(second).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`another navhealth (process ${server.pid})`),
    });

    const { code, stderr } = await server.stop();
    await stream;
    expect(code).toBe(0);
    expect(isRunning(database)).toBe(false);
    const lines = stderr.trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line)).filter(({ level }) => level !== 'info')).toEqual([]);
  });

  test('its data survives kill -9 of itself, of its database, and of both', async () => {
    const dataDir = temporaryFolder();
    let server = await serveRecording(dataDir);
    const before = await history(server.url);

    const first = postmaster(dataDir);
    process.kill(first, 'SIGKILL');
    await eventually(() => postmaster(dataDir) !== first);
    await eventually(async () => expect(await history(server.url)).toEqual(before));

    const second = postmaster(dataDir);
    await server.kill();
    await eventually(() => !isRunning(second));
    server = await startNavhealth(['serve', '--data-dir', dataDir]);
    expect(await history(server.url)).toEqual(before);

    process.kill(server.pid, 'SIGSTOP');
    process.kill(postmaster(dataDir), 'SIGKILL');
    await server.kill();
    server = await startNavhealth(['serve', '--data-dir', dataDir]);
    expect(await history(server.url)).toEqual(before);
    await server.stop();
  });

  test('a copy of the stopped data folder is a backup, and rebuild works with or without a server', async () => {
    const [dataDir, restored] = [temporaryFolder(), temporaryFolder()];
    const original = await serveRecording(dataDir);
    const before = await history(original.url);
    expect(await runNavhealth(['rebuild', '--data-dir', dataDir])).toMatchObject({ code: 0 });
    expect(await history(original.url)).toEqual(before);
    await original.stop();

    const archive = join(temporaryFolder(), 'backup.tar');
    execFileSync('tar', ['-cf', archive, '-C', dataDir, '.']);
    execFileSync('tar', ['-xf', archive, '--no-same-owner', '-C', restored]);
    expect(await runNavhealth(['rebuild', '--data-dir', restored])).toMatchObject({ code: 0 });
    const copy = await startNavhealth(['serve', '--data-dir', restored]);
    expect(await history(copy.url)).toEqual(before);
    await copy.stop();
  });

  test('with DATABASE_URL it migrates that database and starts none of its own', async () => {
    const { url, drop } = await createDatabase();
    onTestFinished(drop);
    const dataDir = temporaryFolder();
    const server = await startNavhealth(['serve', '--data-dir', dataDir, RECORDING], { env: { DATABASE_URL: url } });
    await expectMainJob(server.url);
    expect(fs.existsSync(join(dataDir, 'postgres'))).toBe(false);
    await server.stop();
  });
});

test('it takes over from a database that its killed predecessor left running', async () => {
  const dataDir = temporaryFolder();
  const first = await startNavhealth(['serve', '--data-dir', dataDir]);
  const orphan = postmaster(dataDir);
  const children = execFileSync('ps', ['-A', '-o', 'pid=,ppid=']).toString().trim().split('\n');
  const [watcher] = children
    .map((line) => line.trim().split(/\s+/).map(Number))
    .find(([pid, parent]) => parent === first.pid && pid !== orphan) as number[];
  process.kill(watcher, 'SIGKILL');
  await first.kill();
  expect(isRunning(orphan)).toBe(true);

  const second = await startNavhealth(['serve', '--data-dir', dataDir]);
  expect(isRunning(orphan)).toBe(false);
  await second.stop();
});

test('when its only file cannot be read it says why and ends', async () => {
  const cwd = temporaryFolder();
  fs.writeFileSync(join(cwd, 'empty.ubx'), '');
  const { code, stdout } = await runNavhealth(['serve', '--port', '0', 'empty.ubx'], { cwd });
  expect([code, stdout]).toEqual([1, expect.stringMatching(/empty\.ubx: .*empty/)]);
  expect(fs.existsSync(join(cwd, 'navhealth-data/postgres/data/postmaster.pid'))).toBe(false);
});

test('the demo is labelled, and keeps away from real data', async () => {
  const { url, drop } = await createDatabase();
  onTestFinished(drop);
  const dataDir = temporaryFolder();
  const env = { DATABASE_URL: url, KAFKA_BROKERS: `127.0.0.1:${await freePort()}` };
  const demo = await startNavhealth(['serve', '--demo', '--data-dir', dataDir], { env });
  await eventually(async () =>
    expect(await (await fetch(`${demo.url}/v1/constellation`)).text()).toContain('"healthy"'),
  );
  expect(demo.stdout()).toContain('SIMULATED');
  expect((await demo.stop()).code).toBe(0);
  expect(fs.readdirSync(dataDir)).toEqual(['demo']);
  expect(await query(url, "SELECT 1 FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);

  for (const real of [['recording.ubx'], ['--database-url', url]]) {
    expect(await runNavhealth(['serve', '--demo', ...real])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--demo keeps'),
    });
  }
});

test('tokens are made, listed and revoked from the command line, with or without a server', async () => {
  const cwd = temporaryFolder();
  const token = (...args: string[]) => runNavhealth(['token', ...args], { cwd });
  expect((await token('list')).stderr).toContain('There is no database in');
  expect((await token('create', 'roof', '--scope', 'ingest')).stderr).toContain('needs --station');
  expect((await runNavhealth(['serve', '--host', '0.0.0.0', '--port', '0'], { cwd })).stderr).toContain('no tokens');

  const shift = (await token('create', 'shift', '--scope', 'operate')).stdout.trim();
  const server = await startNavhealth(['serve'], { cwd });
  const status = async (secret: string) =>
    (await fetch(`${server.url}/v1/constellation`, { headers: { authorization: `Bearer ${secret}` } })).status;
  expect([await status(shift), await status('other')]).toEqual([200, 401]);
  expect(await token('create', 'admin', '--if-first')).toMatchObject({ code: 0, stdout: '' });
  expect((await token('create', 'shift')).stderr).toContain('already');

  expect(await status((await token('create', 'wall')).stdout.trim())).toBe(200);
  await token('revoke', 'shift');
  expect(await status(shift)).toBe(401);
  expect((await token('list')).stdout).toMatch(/shift +operate +\S+Z +\S+Z\n2 +wall +read +\S+Z\n$/);
  expect((await server.stop()).stderr).not.toContain(shift);
});
