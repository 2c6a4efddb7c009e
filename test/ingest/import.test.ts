import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { frameSet, offline, recording, startIngest } from '../../apps/ingest/ingest.testkit.js';
import { freePort, runNavhealth, temporaryFolder } from '../support/processes.js';

const ubx = recording('ubx', { seconds: 1800 });

test('import sends files larger than the body limit, and goes on past what is bad', async () => {
  const cwd = temporaryFolder();
  const lines = recording('lines');
  writeFileSync(join(cwd, 'a.txt'), 'Dear Sir');
  writeFileSync(join(cwd, 'b.jsonl'), `${lines}{"prn":99,"signal":"L5","week":2329,"tow":6,"bits":"8b"}\n`);
  writeFileSync(join(cwd, 'c.ubx'), ubx);
  const { url, sink } = await startIngest(['--max-body', '4K']);
  const { code, stdout, stderr } = await runNavhealth(['import', '--url', url, '*.sbf', '.', '*.ubx'], { cwd });

  const expected = [...offline(lines, 'b.jsonl').observations, ...offline(ubx, 'c.ubx').observations];
  expect(frameSet(sink.observations())).toEqual(frameSet(expected));
  expect(sink.deliveries.flatMap(({ contents = [] }) => contents)).toMatchObject([{ station: 'c.ubx' }]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/a\.txt: unknown format[^]*\*\.sbf: no file matches/);
  expect(stdout).toMatch(
    new RegExp(`b\\.jsonl[^]*line ${String(lines).split('\n').length}: [^]*Sent 2 files.*2 errors`),
  );
});

test('import reads standard input, and prints JSON', async () => {
  const { url, sink } = await startIngest();
  const { code, stdout } = await runNavhealth(['import', '--json', '--station', 'roof', '-'], {
    input: ubx,
    env: { NAVHEALTH_URL: url },
  });
  const { observations, summary } = offline(ubx, 'roof');
  expect([code, JSON.parse(stdout)]).toEqual([0, { inputs: [{ file: '-', station: 'roof', ...summary }], errors: [] }]);
  expect(frameSet(sink.observations())).toEqual(frameSet(observations));
});

test('with no server, import says how to start one', async () => {
  const outcome = await runNavhealth(['import', '--url', `http://127.0.0.1:${await freePort()}`, '-'], { input: ubx });
  expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('navhealth serve') });
});
