import { expect, onTestFailed, onTestFinished } from 'vitest';
import { openEmbeddedDatabase } from '#embedded-postgres';
import { startDeadEnd } from '../support/deployment.js';
import { startProxy } from '../support/kafka-proxy.js';
import { query } from '../support/postgres.js';
import {
  eventually,
  runNavhealth,
  type RunningService,
  startNavhealth,
  temporaryFolder,
} from '../support/processes.js';
import { startBrokers } from './brokers.testkit.js';
import { createClock, mountSmallDisk } from './machine.testkit.js';

type ServiceName = 'ingest' | 'project' | 'api';
export type Testbed = Awaited<ReturnType<typeof startTestbed>>;

const SPOOL_LIMIT = '512K';

/** Three brokers, a database and the three services, all of this test's own, with a proxy before each that takes calls. */
export async function startTestbed() {
  const proxies = {
    database: await startProxy(),
    ingest: await startProxy(),
    api: await startProxy(),
  };
  const nowhere = await startDeadEnd();
  onTestFinished(() => Object.values(proxies).forEach((proxy) => proxy.close()));

  const brokers = await startBrokers();
  const { kafka } = brokers;

  const disk = await mountSmallDisk();
  // It is started again whenever it dies. Killing a process loses nothing that the kernel has, so syncing adds nothing.
  const database = await openEmbeddedDatabase({
    dataDir: disk.path,
    tenure: 'server',
    parameters: { fsync: 'off', max_connections: '300', min_wal_size: '32MB', max_wal_size: '96MB' },
  });
  onTestFinished(() => database.close());
  proxies.database.forwardTo(Number(new URL(database.url).port));
  const databaseEnv = { DATABASE_URL: Object.assign(new URL(database.url), { port: proxies.database.port }).href };
  expect(await runNavhealth(['migrate'], { env: databaseEnv })).toMatchObject({ code: 0 });

  const commands = {
    ingest: { args: ['--spool-dir', temporaryFolder(), '--spool-limit', SPOOL_LIMIT], env: kafka.env },
    project: { args: [], env: { ...kafka.env, ...databaseEnv } },
    api: { args: [], env: databaseEnv },
  };
  const clocks = { ingest: createClock(), project: createClock(), api: createClock() };
  const running = new Map<RunningService, ServiceName>();
  /** What each service that ended of its own accord had logged. */
  const crashes: string[] = [];
  onTestFailed(() => {
    for (const [service, name] of running) process.stderr.write(`${name}:\n${service.stderr().slice(-6000)}\n`);
  });

  const start = async (name: ServiceName) => {
    const { args, env } = commands[name];
    const service = await startNavhealth([name, ...args], { env: { ...env, ...clocks[name].env }, until: 'listening' });
    onTestFinished(async () => void (await service.kill()));
    running.set(service, name);
    void service.exited.then(({ code, stderr }) => {
      if (running.has(service)) crashes.push(`${name} ended with ${code}: ${stderr.slice(-3000)}`);
    });
    if (name !== 'project') proxies[name].forwardTo(service.port);
  };
  const end = (service: RunningService, how: 'kill' | 'stop') => {
    const name = running.get(service);
    running.delete(service);
    if (name !== 'project') proxies[name].forwardTo(nowhere);
    return service[how]();
  };
  await Promise.all((['ingest', 'project', 'project', 'api'] as const).map(start));

  return {
    ...{ proxies, nowhere, brokers, kafka, disk, clocks, crashes, start, end },
    /** Past the proxy. */
    databaseUrl: database.url,
    ingestUrl: `http://127.0.0.1:${proxies.ingest.port}`,
    apiUrl: `http://127.0.0.1:${proxies.api.port}`,
    services: (wanted?: ServiceName) => [...running].flatMap(([each, name]) => ((wanted ?? name) === name ? each : [])),
    killDatabase: () => killDatabase(database.url),
  };
}

/** kill -9 to the server and to every process of its that serves a connection or writes. */
async function killDatabase(url: string): Promise<void> {
  const processes = await query<{ pid: number }>(
    url,
    `SELECT split_part(pg_read_file('postmaster.pid'), E'\\n', 1)::int AS pid
     UNION ALL SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()`,
  );
  for (const { pid } of processes) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
  await eventually(() => query(url, 'SELECT'), { timeoutMs: 60_000, intervalMs: 250 });
}
