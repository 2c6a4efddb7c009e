import { setImmediate as turn } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { SharedRead } from './shared-read.js';

test('those who ask during a read share the next one, even if the first fails', async () => {
  const reads = [];
  const shared = new SharedRead(() => new Promise((resolve, reject) => reads.push({ resolve, reject })));
  const first = shared.get();
  await vi.waitUntil(() => reads[0]);
  const later = [shared.get(), shared.get()];
  await turn();
  await turn();
  expect(reads).toHaveLength(1);
  reads[0].reject(new Error('lost'));
  await expect(first).rejects.toThrow('lost');
  await vi.waitUntil(() => reads[1]);
  reads[1].resolve('fresh');
  expect(await Promise.all(later)).toEqual(['fresh', 'fresh']);
  expect(reads).toHaveLength(2);
});
