import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { framesOf, recording, WRITERS } from '../libs/formats/streams.testkit.js';
import { runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';

test(
  'the embedded database is backed up while it runs, and a new folder serves the same history',
  { timeout: 300_000 },
  async () => {
    const cwd = temporaryFolder();
    const run = (...args: string[]) => runNavhealth(args, { cwd });
    const historyOf = async ({ url }) => (await fetch(`${url}/v1/satellites/4/history`)).json();
    const server = await startNavhealth(['serve', '--data-dir', 'first'], { cwd });
    await fetch(`${server.url}/v1/ingest?station=roof`, {
      method: 'POST',
      body: WRITERS.SBF(framesOf(recording(120))),
    });
    const history = await historyOf(server);
    expect(history.items).not.toEqual([]);

    writeFileSync(join(cwd, 'day.sbf'), 'a recording');
    expect((await run('backup', 'day.sbf', '--data-dir', 'first')).stderr).toContain('is no backup');
    expect(await run('backup', 'copy', '--data-dir', 'first')).toMatchObject({ code: 0, stderr: '' });
    await server.stop();
    expect([readdirSync(cwd).sort(), readFileSync(join(cwd, 'day.sbf'), 'utf8')]).toEqual([
      ['copy', 'day.sbf', 'first'],
      'a recording',
    ]);
    expect(statSync(join(cwd, 'copy')).mode & 0o077).toBe(0);

    expect(await run('restore', 'copy', '--data-dir', 'second')).toMatchObject({ code: 0, stderr: '' });
    const second = await startNavhealth(['serve', '--data-dir', 'second'], { cwd });
    expect(await historyOf(second)).toEqual(history);
    await second.stop();
  },
);
