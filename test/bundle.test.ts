import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withQuickSpreads } from '../scripts/quick-spreads.js';
import { runNavhealth, temporaryFolder } from './support/processes.js';
import { ROOT } from './support/requirements.js';

function installation() {
  const folder = temporaryFolder();
  const filter = (path) => !path.endsWith('bytecode');
  for (const part of ['bin', 'package.json', 'dist/command'])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true, filter });
  const run = () => runNavhealth(['assess', '--help'], { program: join(folder, 'bin/navhealth.js') });
  return { kept: join(folder, 'dist/command/bytecode'), run };
}

test('the command runs the same from its source, from kept bytecode, and past bytecode that does not fit', async () => {
  const { kept, run } = installation();
  const first = await run();
  expect(first).toMatchObject({ code: 0, stdout: expect.stringContaining('offline') });
  expect(await run()).toEqual(first);

  const engine = join(kept, readdirSync(kept)[0]);
  const files = readdirSync(engine).map((name) => join(engine, name));
  expect(files.length).toBeGreaterThan(3);
  files.forEach((file, index) => writeFileSync(file, readFileSync(file).subarray(0, index % 2 ? 200 : 0)));
  expect(await run()).toEqual(first);
});

test('it runs where no bytecode can be kept', async () => {
  const { kept, run } = installation();
  writeFileSync(kept, '');
  expect(await run()).toMatchObject({ code: 0, stderr: '' });
});

test('the spread that the bundler adds changes no value', () => {
  const code = withQuickSpreads('const a = { x: 1 }, { ...rest } = a; return {\n\t...rest,\n\ty: 2\n};');
  expect([code.split('...null').length, new Function(code)()]).toEqual([2, { x: 1, y: 2 }]);
});
