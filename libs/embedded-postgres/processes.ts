import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Account } from './cluster-folder.js';

/** The words of a process's command line. None if there is no such process; it throws if it cannot tell. */
export function commandLine(pid: number, platform = process.platform): string[] {
  if (platform === 'linux') return readIfThere(`/proc/${pid}/cmdline`).split('\0');
  const windowsQuery = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CommandLine`;
  const [program, ...args] =
    platform === 'win32'
      ? ['powershell', '-NoProfile', '-NonInteractive', '-Command', windowsQuery]
      : ['ps', '-ww', '-o', 'args=', '-p', String(pid)];
  const { error, stdout } = spawnSync(program, args, { encoding: 'utf8', windowsHide: true });
  if (!error) return stdout.split(/[\s"]/);
  if (!isRunning(pid)) return [];
  throw new Error(`Without ${program} there is no telling whether process ${pid} is an earlier PostgreSQL. End it.`);
}

/** Asks a server for a fast shutdown: to roll back, write a checkpoint and go. It may have gone already. */
export async function askToStop(
  pid: number,
  { programs, account }: { readonly programs: string; readonly account?: Account },
  platform = process.platform,
): Promise<void> {
  if (platform !== 'win32') return void signal(pid, 'SIGINT');
  // Windows has no signals, and Node would end the process outright. PostgreSQL takes them through a pipe of its own.
  const options = { ...account, cwd: programs, stdio: 'ignore', windowsHide: true } as const;
  await once(spawn(join(programs, 'pg_ctl'), ['kill', 'INT', String(pid)], options), 'exit');
}

function isRunning(pid: number): boolean {
  return signal(pid, 0);
}

function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
    throw error;
  }
}

export function readIfThere(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return '';
    throw error;
  }
}
