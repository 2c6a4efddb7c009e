import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { query } from '../../test/support/postgres.js';
import { eventually, temporaryFolder } from '../../test/support/processes.js';
import { ClusterFolder } from './cluster-folder.js';
import { type EmbeddedDatabase, type EmbeddedOptions, hasEmbeddedDatabase, openEmbeddedDatabase } from './embedded.js';
import { askToStop, commandLine } from './processes.js';
import { findPrograms } from './programs.js';

const opened: EmbeddedDatabase[] = [];
afterEach(async () => {
  for (const database of opened.splice(0).reverse()) await database.close();
});

async function open(dataDir: string, options: Partial<EmbeddedOptions> = {}) {
  const database = await openEmbeddedDatabase({ dataDir, tenure: 'server', parameters: { fsync: 'off' }, ...options });
  opened.push(database);
  return database;
}

const pidFile = (dataDir: string) => join(dataDir, 'postgres', 'data', 'postmaster.pid');
const serverPid = (dataDir: string) => parseInt(fs.readFileSync(pidFile(dataDir), 'utf8'));
const remember = (url: string) => query(url, 'CREATE TABLE kept AS SELECT 7 AS value');
const recall = (url: string) => query(url, 'SELECT value FROM kept');

test('listens on loopback only, wants its password, and leaves the folders above as they were', async () => {
  const parent = temporaryFolder();
  const dataDir = join(parent, `a long name with spaces, é and "quotes" ${'x'.repeat(100)}`);
  const { url } = await open(dataDir);

  expect(await query(url, 'SHOW listen_addresses')).toEqual([{ listen_addresses: '127.0.0.1' }]);
  await expect(query(url.replace(/:\w+@/, ':guess@'), 'SELECT 1')).rejects.toThrow('password authentication failed');
  expect(fs.statSync(parent).mode & 0o777).toBe(0o700);
  expect(fs.statSync(join(dataDir, 'postgres', 'password')).mode & 0o777).toBe(0o600);
});

test('keeps its data, and spares the stranger that a stale pid file names', async () => {
  const dataDir = temporaryFolder();
  const first = await open(dataDir);
  await remember(first.url);
  const status = fs.readFileSync(pidFile(dataDir), 'utf8');
  await first.close();

  const stranger = spawn('sleep', ['60']);
  try {
    fs.writeFileSync(pidFile(dataDir), status.replace(/^\d+/, String(stranger.pid)));
    expect(await recall((await open(dataDir)).url)).toEqual([{ value: 7 }]);
    expect([stranger.exitCode, stranger.signalCode]).toEqual([null, null]);
  } finally {
    stranger.kill();
  }
});

test('starts over after an interrupted initdb', async () => {
  const dataDir = temporaryFolder();
  const unfinished = join(dataDir, 'postgres', 'unfinished-1234');
  fs.mkdirSync(unfinished, { recursive: true });
  fs.writeFileSync(join(unfinished, 'PG_VERSION'), '17\n');
  fs.writeFileSync(join(dataDir, 'postgres', 'password'), '');
  expect(hasEmbeddedDatabase(dataDir)).toBe(false);

  expect(await query((await open(dataDir)).url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  expect(fs.existsSync(unfinished)).toBe(false);
  expect(hasEmbeddedDatabase(dataDir)).toBe(true);
});

test('of servers that start together one wins, and a command shares its database', async () => {
  const dataDir = temporaryFolder();
  const outcomes = await Promise.allSettled([open(dataDir), open(dataDir), open(dataDir)]);
  const refusals = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason.message] : []));
  expect(refusals).toEqual(Array(2).fill(expect.stringContaining(`another navhealth (process ${process.pid})`)));

  const command = await open(dataDir, { tenure: 'command' });
  await remember(command.url);
  await command.close();
  opened.pop();
  expect(await recall(opened[0].url)).toEqual([{ value: 7 }]);
});

test('comes back at the same address after kill -9', async () => {
  const dataDir = temporaryFolder();
  const warnings: string[] = [];
  const { url } = await open(dataDir, { warn: (message) => warnings.push(message) });
  await remember(url);
  process.kill(serverPid(dataDir), 'SIGKILL');

  await eventually(() => warnings.length > 0);
  expect(await eventually(() => recall(url))).toEqual([{ value: 7 }]);
});

test('a server is recognised by ps, as on macOS, and stopped cleanly by pg_ctl, as on Windows', async () => {
  const dataDir = temporaryFolder();
  await open(dataDir);
  const [pid, folder] = [serverPid(dataDir), new ClusterFolder(dataDir)];
  expect(commandLine(pid, 'darwin')).toContain(`cluster_name=${folder.identity}`);
  // Its pid file must not be taken for stale just because PowerShell is missing.
  expect(() => commandLine(pid, 'win32')).toThrow(`whether process ${pid} is an earlier PostgreSQL`);

  await askToStop(pid, { programs: findPrograms(folder), account: folder.account }, 'win32');
  await eventually(() =>
    expect(fs.readFileSync(folder.file('log.previous'), 'utf8')).toContain('fast shutdown request'),
  );
  expect(commandLine(pid, 'win32')).toEqual([]);
  folder.close();
});

test('names a data folder that is a file', async () => {
  const file = join(temporaryFolder(), 'file');
  fs.writeFileSync(file, '');
  await expect(open(file)).rejects.toThrow(`The data folder ${file} cannot be used`);
});
