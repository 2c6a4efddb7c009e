import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { query } from '../../test/support/postgres.js';
import { temporaryFolder } from '../../test/support/processes.js';
import { ClusterFolder } from './cluster-folder.js';
import { openEmbeddedDatabase } from './embedded.js';
import { packagedPrograms } from './packaged-programs.js';
import { findPrograms } from './programs.js';

let folder: ClusterFolder;
let root: string;
beforeEach(() => {
  folder = new ClusterFolder(temporaryFolder());
  // Under root the programs run as another user, who must reach them.
  root = fs.mkdtempSync(join(tmpdir(), 'navhealth-programs-'));
  fs.chmodSync(root, 0o755);
});
afterEach(() => {
  vi.unstubAllEnvs();
  folder.close();
  fs.rmSync(root, { recursive: true });
});

function installation(name: string, script: string, files = ['initdb', 'postgres', 'pg_ctl']) {
  const path = join(root, name);
  fs.mkdirSync(path, { mode: 0o755 });
  for (const file of files) fs.writeFileSync(join(path, file), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return path;
}

test('takes the first whole PostgreSQL 17 that runs, and the package only if there is none', () => {
  const version = (text: string) => `echo "postgres (PostgreSQL) ${text}"`;
  const good = installation('good', version('17.6 (Debian 17.6-0+deb13u1)'));
  const unfit = [
    '',
    relative('.', good),
    join(root, 'missing'),
    installation('older', version('15.17')),
    installation('newer', version('18.1')),
    installation('beta', version('17beta1')),
    installation('part', version('17.6'), ['postgres']),
    installation('broken', `${version('17.6')}; exit 127`),
  ];
  expect(findPrograms(folder, [...unfit, good, installation('later', version('17.9'))])).toBe(good);
  expect(findPrograms(folder, unfit)).toBe(packagedPrograms(folder));
});

test("a data folder that the package's build made opens whole in the machine's own", async ({ skip }) => {
  const packaged = packagedPrograms(folder);
  const isInstalled = findPrograms(folder) !== packaged;
  skip(!isInstalled && !process.env.CI, 'no PostgreSQL 17 is installed');

  const dataDir = temporaryFolder();
  const ask = async (sql: string) => {
    const database = await openEmbeddedDatabase({ dataDir, tenure: 'server', parameters: { fsync: 'off' } });
    try {
      const [build] = await query(database.url, 'SELECT version()');
      return { build, rows: await query(database.url, sql) };
    } finally {
      await database.close();
    }
  };
  vi.stubEnv('PATH', `${packaged}:${process.env.PATH}`);
  const before = await ask(`CREATE TABLE kept AS SELECT repeat('long enough to be compressed', 1000) AS text`);
  vi.unstubAllEnvs();
  const after = await ask('SELECT length(text), right(text, 10) FROM kept');

  expect(after.build).not.toEqual(before.build);
  expect(after.rows).toEqual([{ length: 28_000, right: 'compressed' }]);
});
