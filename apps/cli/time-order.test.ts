import { expect, test } from 'vitest';
import { inTimeOrder } from './time-order.js';

async function order(files, abreast) {
  let [open, mostOpen] = [0, 0];
  async function* read(times, station) {
    mostOpen = Math.max(mostOpen, ++open);
    for (const time of times) yield time === null ? [] : [{ type: 'frame', station, time }];
    open--;
  }
  const taken = [];
  for await (const batch of inTimeOrder(files.map(read), abreast)) taken.push(...batch.map(({ time }) => time));
  return { taken, mostOpen };
}

test('files that are open together give their frames in time order, and no more are open than allowed', async () => {
  const files = [[1, 4, null, 7], [2, 5, 8], [], [3, 6]];
  expect(await order(files, 4)).toEqual({ taken: [1, 2, 3, 4, 5, 6, 7, 8], mostOpen: 3 });
  expect(await order(files, 2)).toEqual({ taken: [1, 2, 4, 5, 7, 3, 6, 8], mostOpen: 2 });
  expect(await order(files, 1)).toEqual({ taken: [1, 4, 7, 2, 5, 8, 3, 6], mostOpen: 1 });
});

test('a file with no frames is read to its end before the next is opened', async () => {
  expect((await order([[null, null], [null], [null, null]], 3)).mostOpen).toBe(1);
});
