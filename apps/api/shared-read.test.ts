import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { SharedRead } from './shared-read.js';

test('those who ask during a read share the next one, even if the first fails', async () => {
  const reads = [];
  const shared = new SharedRead(() => new Promise((resolve, reject) => reads.push({ resolve, reject })));
  const first = shared.get();
  await turn();
  const later = [shared.get(), shared.get()];
  await turn();
  expect(reads).toHaveLength(1);
  reads[0].reject(new Error('lost'));
  await expect(first).rejects.toThrow('lost');
  await turn();
  reads[1].resolve('fresh');
  expect(await Promise.all(later)).toEqual(['fresh', 'fresh']);
  expect(reads).toHaveLength(2);
});
