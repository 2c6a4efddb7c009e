import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../../test/support/processes.js';
import { lockFolder } from './folder-lock.js';

afterEach(() => vi.restoreAllMocks());

test.each([process.platform, 'darwin'])('on %s a folder is locked, however deep it lies', async (platform) => {
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  const parent = join(temporaryFolder(), 'é'.repeat(60));
  const [folder, neighbour] = ['one', 'two'].map((name) => join(parent, name));
  for (const each of [folder, neighbour]) mkdirSync(each, { recursive: true });

  const first = await lockFolder(folder, 'server');
  expect(await lockFolder(folder, 'command')).toEqual({ tenure: 'server', pid: process.pid });
  (await lockFolder(neighbour, 'server')).release();
  first.release();
  expect(readdirSync(folder)).toEqual([]);
  (await lockFolder(folder, 'server')).release();
});
