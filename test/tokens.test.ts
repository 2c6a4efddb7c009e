import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createDatabase, query } from './support/postgres.js';
import { runNavhealth, temporaryFolder } from './support/processes.js';
import { FILES, FIXTURES } from './upgrade/fixtures.testkit.js';

test('a token of version 0.1.0 keeps the scope archive, and a new one for a station does not get it', async () => {
  const env = { DATABASE_URL: (await createDatabase()).url };
  await query(env.DATABASE_URL, gunzipSync(readFileSync(join(FIXTURES, '0.1.0', FILES.dump))).toString());
  const token = (...args: string[]) => runNavhealth(['token', ...args], { env });
  const made = await token('create', 'roof', '--scope', 'ingest', '--station', 'roof', '--expires', '2040-032');
  expect(made).toMatchObject({ code: 0, stderr: expect.not.stringContaining('Warning') });

  const [, old, roof, , note] = (await token('list')).stdout.split('\n');
  expect(old).toContain('read, ingest, archive*');
  expect(roof).toMatch(/roof +ingest +roof +\S+Z +2040-02-01T00:00:00Z$/);
  expect(note).toContain('made before archive was a scope');
  expect((await token('create', 'late', '--expires', 'yesterday')).stderr).toContain('still to come');
});

test('in a folder where no server has run, token create warns instead of claiming a lock', async () => {
  const cwd = temporaryFolder();
  for (const warning of ['there was no database there', 'no server has ever run there']) {
    const { code, stderr } = await runNavhealth(['token', 'create', warning], { cwd });
    expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining(`Warning: ${warning}`) });
    expect(stderr).not.toContain('every caller needs');
  }
});
