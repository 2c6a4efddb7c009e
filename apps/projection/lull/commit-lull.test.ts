import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CommitLull } from './commit-lull.js';

test('a reader waits for commits that follow each other, failed ones too', async () => {
  const [lull, order] = [new CommitLull(), []];
  const commit = (name) => lull.during(() => sleep(1).then(() => void order.push(name)));
  const burst = commit('first')
    .then(() => lull.during(() => Promise.reject(new Error('full'))))
    .catch(() => commit('last'));
  await Promise.all([burst, lull.wait().then(() => order.push('reader'))]);
  expect(order).toEqual(['first', 'last', 'reader']);
});

test('a commit that hangs does not keep a reader waiting', async () => {
  const lull = new CommitLull();
  void lull.during(() => new Promise(() => undefined));
  await expect(lull.wait()).resolves.toBeUndefined();
});
