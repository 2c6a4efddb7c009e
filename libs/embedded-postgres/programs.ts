import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { ClusterFolder } from './cluster-folder.js';
import { MAJOR_VERSION, packagedPrograms } from './packaged-programs.js';

/** Debian and Red Hat keep the server's programs off the PATH. */
const SYSTEM_FOLDERS = [`/usr/lib/postgresql/${MAJOR_VERSION}/bin`, `/usr/pgsql-${MAJOR_VERSION}/bin`];
const PROGRAMS = ['initdb', 'postgres', 'pg_ctl'].map((name) => (process.platform === 'win32' ? `${name}.exe` : name));

/**
 * The folder of PostgreSQL's programs. One that the machine has comes first, because its maker keeps it patched.
 * The npm package is a third party's build, for machines that have none.
 */
export function findPrograms(
  folder: ClusterFolder,
  candidates: readonly string[] = [...(process.env.PATH ?? '').split(delimiter), ...SYSTEM_FOLDERS],
): string {
  return candidates.find((candidate) => canServe(candidate, folder)) ?? packagedPrograms(folder);
}

function canServe(programs: string, { account }: ClusterFolder): boolean {
  if (!isAbsolute(programs) || !PROGRAMS.every((name) => existsSync(join(programs, name)))) return false;
  const trial = spawnSync(join(programs, 'postgres'), ['--version'], { ...account, cwd: '/', encoding: 'utf8' });
  return trial.status === 0 && trial.stdout.startsWith(`postgres (PostgreSQL) ${MAJOR_VERSION}.`);
}
