import { expect, test } from 'vitest';
import { eventually } from '../../../test/support/processes.js';
import { Batcher } from './batcher.js';
import { delivery, distinct, numbersIn, upTo } from '../deliveries.testkit.js';
import { Intake } from './intake.js';

function heldBatcher(batchSize) {
  const calls = [];
  const publish = (deliveries) =>
    new Promise<void>((resolve, reject) => calls.push({ numbers: numbersIn(deliveries), resolve, reject }));
  const call = (index) => eventually(() => calls[index] ?? false, { intervalMs: 1 });
  return { batcher: new Batcher({ publish }, batchSize), calls, call };
}

test('what arrives during a publish makes the next batch, live deliveries first', async () => {
  const { batcher, calls, call } = heldBatcher(4);
  const durable = [];
  const add = (number, live) => batcher.add(delivery(number, 1, { live })).then(() => durable.push(number));
  void add(0, false);
  await call(0);
  for (const number of [1, 2, 3, 4]) void add(number, false);
  void add(9, true);
  expect([batcher.isFull(false), batcher.isFull(true), durable]).toEqual([true, false, []]);
  calls[0].resolve();
  await call(1);
  expect(durable).toEqual([0]);
  calls[1].resolve();
  (await call(2)).resolve();
  expect(calls.map(({ numbers }) => numbers)).toEqual([[0], [9, 1, 2, 3], [4]]);
});

test('a failed publish fails its own deliveries and no later ones', async () => {
  const { batcher, call } = heldBatcher(4);
  const first = batcher.add(delivery(0));
  await call(0);
  const second = batcher.add(delivery(1));
  (await call(0)).reject(new Error('down'));
  await expect(first).rejects.toThrow('down');
  (await call(1)).resolve();
  await expect(second).resolves.toBeUndefined();
});

test.each([
  ['22003', ['fulfilled', 'fulfilled', 'fulfilled', 'rejected', 'fulfilled']],
  ['57P01', ['rejected', 'rejected', 'rejected', 'rejected', 'rejected']],
])('a batch that fails with SQLSTATE %s for its fourth delivery ends as %j', async (code, outcomes) => {
  const batcher = new Batcher({
    async publish(deliveries) {
      if (numbersIn(deliveries).includes(3)) throw Object.assign(new Error('no'), { code });
    },
  });
  const results = await Promise.allSettled(upTo(5).map((number) => batcher.add(delivery(number))));
  expect(results.map(({ status }) => status)).toEqual(outcomes);
});

function numberedInput(count, failure?) {
  const state = { read: 0 };
  async function* chunks() {
    for (let number = 0; number < count; number++) yield Uint8Array.of(number);
    if (failure) throw failure;
  }
  const reader = {
    *pushInSteps([number]) {
      state.read++;
      yield delivery(number).observations;
    },
    endInSteps: () => [delivery(count).observations],
  };
  return {
    state,
    read: (batcher) => new Intake(batcher, (same) => same).read({ chunks: chunks(), live: false }, reader),
  };
}

test('reading runs one batch ahead of publishing, and no further', async () => {
  const { batcher, calls, call } = heldBatcher(10);
  const { state, read } = numberedInput(39);
  const done = read(batcher);
  await call(0);
  await eventually(() => batcher.isFull(false));
  expect(state.read).toBe(20);
  for (const index of upTo(4)) (await call(index)).resolve();
  await done;
  expect(distinct(calls.flatMap(({ numbers }) => numbers))).toEqual(upTo(40));
});

test('a broken input keeps what came before, and what its reader held back', async () => {
  const published = [];
  const batcher = new Batcher({ publish: async (deliveries) => void published.push(...deliveries) });
  await expect(numberedInput(3, new Error('reset')).read(batcher)).rejects.toThrow('reset');
  expect(numbersIn(published)).toEqual(upTo(4));
});

test('reading stops once a publish has failed', async () => {
  const { state, read } = numberedInput(200);
  await expect(read(new Batcher({ publish: () => Promise.reject(new Error('down')) }, 10))).rejects.toThrow('down');
  expect(state.read).toBeLessThan(40);
});
