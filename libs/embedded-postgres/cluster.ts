import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ClusterFolder } from './cluster-folder.js';
import { askToStop, commandLine, readIfThere } from './processes.js';
import { findPrograms } from './programs.js';

const USER = 'navhealth';
const POLL_MS = 25;

/** Server parameters by their PostgreSQL names. */
export type ServerParameters = Readonly<Record<string, string>>;

/** The address of the cluster's server, if one is running and takes connections. */
export function runningUrl(folder: ClusterFolder): string | undefined {
  const status = readStatus(folder);
  if (!status?.ready) return undefined;
  return `postgres://${USER}:${readIfThere(folder.file('password')).trim()}@127.0.0.1:${status.port}/postgres`;
}

/** PostgreSQL's programs, run on one folder. The caller holds the folder's lock. */
export class Cluster {
  private readonly programs: string;

  constructor(
    private readonly folder: ClusterFolder,
    private readonly parameters: ServerParameters,
  ) {
    this.programs = findPrograms(folder);
  }

  /** The cluster gets its name only once it is whole, so an interrupted `initdb` leaves nothing that is mistaken for data. */
  async createIfMissing(): Promise<void> {
    const { folder } = this;
    for (const name of fs.readdirSync(folder.path).filter((entry) => entry.startsWith('unfinished-'))) {
      // An orphaned initdb may still be writing there; the next start clears what is left.
      await fs.promises.rm(folder.file(name), { recursive: true, force: true }).catch(() => undefined);
    }
    if (fs.existsSync(folder.file('data'))) {
      if (!fs.existsSync(folder.file('password'))) throw new Error(`${folder.file('password')} is missing.`);
      // A copy made without its modes would be refused.
      fs.chmodSync(folder.file('data'), 0o700);
      return;
    }

    fs.writeFileSync(folder.file('password'), `${randomBytes(24).toString('hex')}\n`, { mode: 0o600, flush: true });
    folder.handOver('password');
    const draft = `unfinished-${randomBytes(4).toString('hex')}`;
    const initdb = this.run('initdb', [
      ...['--pgdata', folder.inherited(draft), '--username', USER, '--pwfile', folder.inherited('password')],
      ...['--auth=scram-sha-256', '--encoding=UTF8', '--locale=C', '--data-checksums'],
      ...(this.parameters.fsync === 'off' ? ['--no-sync'] : []),
    ]);
    const [code] = await once(initdb, 'exit');
    if (code !== 0) throw this.failure('could not be set up');
    fs.renameSync(folder.file(draft), folder.file('data'));
  }

  /** Resolves once the server takes connections, after crash recovery if need be. */
  async start(port: number): Promise<ChildProcess> {
    await this.stopOrphan();
    const parameters = {
      jit: 'off',
      log_checkpoints: 'off',
      log_min_error_statement: 'panic',
      unix_socket_directories: '',
      ...this.parameters,
      listen_addresses: '127.0.0.1',
      port,
      cluster_name: this.folder.identity,
    };
    const settings = Object.entries(parameters).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    const server = this.run('postgres', ['-D', this.folder.inherited('data'), ...settings]);
    await once(server, 'spawn');
    stopWhenWeDie(server);
    while (server.exitCode === null && server.signalCode === null) {
      const status = readStatus(this.folder);
      if (status?.ready && status.pid === server.pid) return server;
      await sleep(POLL_MS);
    }
    throw this.failure('did not start');
  }

  askToStop(pid: number): Promise<void> {
    return askToStop(pid, { programs: this.programs, account: this.folder.account });
  }

  /** After a reboot or a restore, the recorded process id may be anyone's, so the process must bear this folder's name. */
  private async stopOrphan(): Promise<void> {
    const pid = readStatus(this.folder)?.pid;
    const isOurs = (id: number): boolean => commandLine(id).includes(`cluster_name=${this.folder.identity}`);
    if (pid !== undefined && isOurs(pid)) {
      await this.askToStop(pid);
      while (isOurs(pid)) await sleep(POLL_MS);
    }
    fs.rmSync(this.folder.file('data', 'postmaster.pid'), { force: true });
  }

  /** Detached, so that Ctrl-C reaches only us, and the services can finish their work before the database goes. */
  private run(program: string, args: string[]): ChildProcess {
    const { folder } = this;
    if (fs.existsSync(folder.file('log'))) fs.renameSync(folder.file('log'), folder.file('log.previous'));
    const log = fs.openSync(folder.file('log'), 'wx', 0o600);
    folder.handOver('log');
    try {
      return spawn(join(this.programs, program), args, {
        ...folder.account,
        cwd: this.programs,
        // On Windows, initdb starts the server through the shell that ComSpec names.
        env: { PATH: process.env.PATH, ComSpec: process.env.ComSpec, LC_ALL: 'C', TZ: 'UTC' },
        stdio: ['ignore', log, log, folder.descriptor ?? 'ignore'],
        detached: true,
        windowsHide: true,
      });
    } finally {
      fs.closeSync(log);
    }
  }

  private failure(what: string): Error {
    const tail = readIfThere(this.folder.file('log')).trim().split('\n').slice(-6).join('\n');
    const isElevated = tail.includes('administrative permissions');
    const advice = isElevated ? '\nUse a shell that does not run as administrator, or set DATABASE_URL.' : '';
    return new Error(`The embedded PostgreSQL in ${this.folder.path} ${what}:\n${tail}${advice}`);
  }
}

/** A shell waits on a pipe from us, which closes even on kill -9, and then asks the server for a fast shutdown. */
function stopWhenWeDie(server: ChildProcess): void {
  if (process.platform === 'win32') return;
  const watcher = spawn('/bin/sh', ['-c', 'read -r line; kill -INT "$0"', String(server.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  // Without a shell the server outlives us, and the next start stops it.
  watcher.on('error', () => undefined);
  server.once('exit', () => watcher.kill('SIGKILL'));
}

/** The lines of postmaster.pid are laid down in PostgreSQL's src/include/utils/pidfile.h. */
function readStatus(folder: ClusterFolder): { pid: number; port: number; ready: boolean } | undefined {
  const lines = readIfThere(folder.file('data', 'postmaster.pid')).split('\n');
  const pid = Number(lines[0]);
  return pid > 0 ? { pid, port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' } : undefined;
}
