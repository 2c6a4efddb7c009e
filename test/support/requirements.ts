import { accessSync, constants, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Public recordings and conformance cases, which are kept beside the checkout and never in it. */
export const SHARED = join(ROOT, '..', 'shared');

const PROGRAMS = {
  java: ['java'],
  maven: ['mvn'],
  // The shell has no windows to draw, and takes far less of the processor.
  chromium: ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'],
  rtklib: ['str2str'],
  kcat: ['kcat'],
  promtool: ['promtool'],
  alertmanager: ['prometheus-alertmanager', 'alertmanager'],
  socat: ['socat'],
  convbin: ['convbin'],
  wrk: ['wrk'],
  python: ['python3'],
  git: ['git'],
  openssl: ['openssl'],
  psql: ['psql'],
  pgbouncer: ['pgbouncer'],
  nginx: ['nginx'],
  systemd: ['systemd-analyze'],
  faketime: ['faketime'],
  unshare: ['unshare'],
  bzip2: ['bzip2'],
  zip: ['zip'],
  unzip: ['unzip'],
};

export type Requirement = keyof typeof PROGRAMS | 'shared';

/** The full path of the program that meets a requirement, if it is on the PATH or among the servers. */
export function findProgram(requirement: keyof typeof PROGRAMS): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return PROGRAMS[requirement].flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** For `describe.skipIf(lacks('shared', 'rtklib'))`. It says what is missing; in CI, where nothing may be skipped, it throws. */
export function lacks(...requirements: Requirement[]): boolean {
  const missing = requirements.filter((requirement) =>
    requirement === 'shared' ? !existsSync(join(SHARED, 'conformance')) : !findProgram(requirement),
  );
  if (missing.length === 0) return false;
  const names = missing.map((name) => (name === 'shared' ? `the sample data in ${SHARED}` : name)).join(' and ');
  if (!['', '0', 'false'].includes(process.env.CI ?? '')) throw new Error(`CI skips no test, but lacks ${names}.`);
  process.stderr.write(`Skipping the tests that need ${names}.\n`);
  return true;
}
