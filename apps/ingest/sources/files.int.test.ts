import { appendFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, temporaryFolder } from '../../../test/support/processes.js';
import { findFiles } from './files.js';
import { followFile } from './growing-file.js';
import { observe } from './source.testkit.js';
import { watchFolder } from './watched-folder.js';

test('a path stands for a file, the files under a folder, or those that match', async () => {
  const folder = join(temporaryFolder(), 'logs (2024)');
  mkdirSync(join(folder, 'deep'), { recursive: true });
  const [a, b, c] = ['a[1].ubx', 'b.txt', 'deep/c.ubx', '.hidden'].map((name) => {
    writeFileSync(join(folder, name), 'x');
    return join(folder, name);
  });
  expect(await findFiles(a)).toEqual([a]);
  expect(await findFiles(folder)).toEqual([a, b, c]);
  expect(await findFiles(join(folder, '**/*.ubx'))).toEqual([a, c]);
  await expect(findFiles(join(folder, '*.sbf'))).rejects.toThrow('no file matches');
  await expect(findFiles('missing.ubx')).rejects.toThrow('no such file');
  await expect(findFiles(temporaryFolder())).rejects.toThrow('holds no files');
});

test('a growing file is awaited, and followed through rotation and truncation', async () => {
  const path = join(temporaryFolder(), 'roof.ubx');
  const seen = observe((context) => followFile(path, context));
  await eventually(() => expect(seen.warnings[0]).toContain('ENOENT'));
  writeFileSync(path, 'one');
  await eventually(() => expect(seen.texts()).toEqual(['one']));

  renameSync(path, `${path}.1`);
  appendFileSync(`${path}.1`, ' two');
  writeFileSync(path, 'three');
  await eventually(() => expect(seen.texts()).toEqual(['one two', 'three']));

  writeFileSync(path, 'cut, and already longer');
  await eventually(() => expect(seen.texts()).toEqual(['one two', 'three', 'cut, and already longer']));
});

test('a file that stops growing shows as disconnected until it grows again', async () => {
  const path = join(temporaryFolder(), 'roof.ubx');
  writeFileSync(path, 'one');
  const seen = observe((context) => followFile(path, context), 50);
  await eventually(() => seen.warnings.length > 0);
  expect(seen.connected).toBe(false);
  appendFileSync(path, ' two');
  await eventually(() => expect(seen.texts()).toEqual(['one two']));
});

test('a watched folder yields each finished file once, and again when it changes', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'a.ubx'), 'a');
  writeFileSync(join(folder, 'b.ubx.part'), 'b');
  const outcomes = [];
  const seen = observe(async (context) => {
    for await (const outcome of watchFolder(folder, context)) outcomes.push(outcome.name);
  });
  await eventually(() => expect(outcomes).toEqual([join(folder, 'a.ubx')]));
  renameSync(join(folder, 'b.ubx.part'), join(folder, 'b.ubx'));
  await eventually(() => expect(seen.texts()).toEqual(['a', 'b']));
  appendFileSync(join(folder, 'a.ubx'), '!');
  await eventually(() => expect(seen.texts()).toEqual(['a', 'b', 'a!']));
  expect(seen.inputs.map(({ station }) => station)).toEqual(['a.ubx', 'b.ubx', 'a.ubx']);
});
