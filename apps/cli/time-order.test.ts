import { expect, test } from 'vitest';
import { inTimeOrder } from './time-order.js';

/** Each file is a list of batches, and each batch a list of its frames' times. */
async function order(files, abreast) {
  let [open, mostOpen, read, mostAhead] = [0, 0, 0, 0];
  async function* batchesOf(batches, station) {
    mostOpen = Math.max(mostOpen, ++open);
    for (const [index, times] of batches.entries()) {
      if (index > 0) read++;
      yield Object.assign(
        times.map((time) => ({ type: 'frame', station, time: Math.abs(time), mislabelled: time < 0 })),
        { isLater: index > 0 },
      );
    }
    open--;
  }
  const taken = [];
  for await (const batch of inTimeOrder(files.map(batchesOf), abreast)) {
    if (batch.isLater) read--;
    mostAhead = Math.max(mostAhead, read);
    if (batch.length > 0) taken.push(batch[0].time);
  }
  return { taken, mostOpen, mostAhead };
}

/** Batches that follow each other, from each of these times until the next. */
const cutAt = (...times) => times.slice(1).map((next, index) => [times[index], next - 1]);

const FILES = [cutAt(10, 40, 70, 100), cutAt(20, 50, 80, 110), [], cutAt(30, 60, 90)];

test('files that are open together give their batches in time order, and no more are open than allowed', async () => {
  expect(await order(FILES, 4)).toMatchObject({ taken: [10, 20, 30, 40, 50, 60, 70, 80], mostOpen: 3 });
  expect(await order(FILES, 2)).toMatchObject({ taken: [10, 20, 40, 50, 70, 80, 30, 60], mostOpen: 2 });
  expect(await order(FILES, 1)).toMatchObject({ taken: [10, 40, 70, 20, 50, 80, 30, 60], mostOpen: 1 });
});

test('only the first batch of a file is read before its turn', async () => {
  expect((await order(FILES, 4)).mostAhead).toBe(0);
});

test('a file with a gap runs ahead by one batch at most', async () => {
  const gapped = [...cutAt(10, 20), ...cutAt(500, 510, 520)];
  expect((await order([gapped, cutAt(11, 30, 40, 50)], 2)).taken).toEqual([10, 11, 500, 30, 40, 510]);
});

test('a frame that is mislabelled does not set the time of its file', async () => {
  const files = [[[10, 19, -900], ...cutAt(20, 40)], cutAt(15, 30, 50)];
  expect((await order(files, 2)).taken).toEqual([10, 15, 20, 30]);
});

test('a file with no frames is read to its end before the next is opened', async () => {
  expect((await order([[[], []], [[]], [[], []]], 3)).mostOpen).toBe(1);
});
