import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster, runningUrl, type ServerParameters } from './cluster.js';
import { ClusterFolder } from './cluster-folder.js';
import { lockFolder, type Tenure } from '#service/folder-lock';

export interface EmbeddedOptions {
  readonly dataDir: string;
  /** A second server on a folder is refused, whereas a command shares the database of the server that it finds. */
  readonly tenure: Tenure;
  readonly parameters?: ServerParameters;
  readonly warn?: (message: string) => void;
}

export interface EmbeddedDatabase {
  readonly url: string;
  close(): Promise<void>;
}

const TURN_TIMEOUT_MS = 60_000;
const START_ATTEMPTS = 30;
const RETRY_MS = 500;
/** A port lost to another process, or processes of a killed server that have yet to notice. */
const PASSING_FAILURE = /could not bind|is still in use|already exists/;

export function hasEmbeddedDatabase(dataDir: string): boolean {
  return existsSync(join(ClusterFolder.pathIn(dataDir), 'data'));
}

/** PostgreSQL on loopback with its data in `dataDir`, created if need be, and started again whenever it dies. */
export async function openEmbeddedDatabase(options: EmbeddedOptions): Promise<EmbeddedDatabase> {
  let folder: ClusterFolder | undefined;
  try {
    folder = new ClusterFolder(options.dataDir);
    return await takeTurn(folder, options);
  } catch (error) {
    folder?.close();
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new Error(`The data folder ${resolve(options.dataDir)} cannot be used: ${error.message}`, { cause: error });
  }
}

async function takeTurn(folder: ClusterFolder, options: EmbeddedOptions): Promise<EmbeddedDatabase> {
  const deadline = performance.now() + TURN_TIMEOUT_MS;
  for (;;) {
    const lock = await lockFolder(folder.path, options.tenure);
    if ('release' in lock) return runServer(folder, lock.release, options);

    if ((lock.tenure === 'server' && options.tenure === 'server') || performance.now() > deadline) {
      throw new Error(
        `The data folder ${resolve(options.dataDir)} is in use by another navhealth (process ${lock.pid}). ` +
          'Stop that one, or choose another --data-dir.',
      );
    }
    const url = lock.tenure === 'server' ? runningUrl(folder) : undefined;
    if (url) return { url, close: async () => folder.close() };
    await sleep(RETRY_MS);
  }
}

async function runServer(
  folder: ClusterFolder,
  release: () => void,
  { parameters = {}, warn }: EmbeddedOptions,
): Promise<EmbeddedDatabase> {
  let cluster: Cluster;
  let server: ChildProcess;
  let port: number;
  try {
    cluster = new Cluster(folder, parameters);
    await cluster.createIfMissing();
    ({ server, port } = await startOnFreePort(cluster));
  } catch (error) {
    release();
    throw error;
  }

  let closing = false;
  const isRunning = (): boolean => server.exitCode === null && server.signalCode === null;
  const stop = async (): Promise<void> => {
    if (isRunning()) await Promise.all([once(server, 'exit'), cluster.askToStop(server.pid as number)]);
  };
  // The port stays the same, so that the services' pools find the server again.
  const supervise = async (): Promise<void> => {
    while (!closing) {
      if (isRunning()) await once(server, 'exit');
      if (closing) return;
      warn?.('The embedded PostgreSQL is not running; starting it again.');
      try {
        server = await cluster.start(port);
        if (closing) await stop();
      } catch (error) {
        warn?.((error as Error).message);
        await sleep(RETRY_MS);
      }
    }
  };
  const url = runningUrl(folder);
  if (!url) throw new Error(`The embedded PostgreSQL stopped at once; see ${folder.file('log')}.`);
  const supervision = supervise();

  return {
    url,
    async close() {
      if (closing) return;
      closing = true;
      await stop();
      await supervision;
      release();
      folder.close();
    },
  };
}

async function startOnFreePort(cluster: Cluster): Promise<{ server: ChildProcess; port: number }> {
  for (let attempt = 1; ; attempt++) {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), 'close');
    try {
      return { server: await cluster.start(port), port };
    } catch (error) {
      if (attempt === START_ATTEMPTS || !PASSING_FAILURE.test((error as Error).message)) throw error;
      await sleep(RETRY_MS);
    }
  }
}
