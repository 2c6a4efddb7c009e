import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { pooledIn } from '#health';
import { eventually } from '../../../test/support/processes.js';
import { Batcher } from './batcher.js';
import { delivery, distinct, numbersIn, upTo } from '../deliveries.testkit.js';
import { Intake } from './intake.js';
import { LiveTraffic } from './live-traffic.js';

const inLull = () => 0;

function heldBatcher(batchSize, options = {}) {
  const calls = [];
  const publish = (deliveries) =>
    new Promise<void>((resolve, reject) =>
      calls.push({
        deliveries,
        numbers: numbersIn(deliveries),
        epochs: deliveries.flatMap(({ ranging = [] }) => ranging).length,
        resolve,
        reject,
      }),
    );
  const call = (index) => eventually(() => calls[index] ?? false, { intervalMs: 1 });
  return { batcher: new Batcher({ publish }, batchSize, options), calls, call };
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

test('a small live batch waits only after another small one, until it is large enough or bulk data comes', async () => {
  const { batcher, calls, call } = heldBatcher(5000, { gatherMs: 3_600_000 });
  const add = (first, count, live = true) => void batcher.add(delivery(first, count, { live }));
  add(0, 1);
  (await call(0)).resolve();
  add(1, 1);
  await sleep(30);
  add(2, 999);
  (await call(1)).resolve();
  add(1001, 1);
  (await call(2)).resolve();
  add(1002, 1);
  await sleep(30);
  add(1003, 1, false);
  (await call(3)).resolve();
  expect(calls.map(({ numbers }) => numbers.length)).toEqual([1, 1000, 1, 2]);
});

test('a small live batch is published once its wait is over', async () => {
  const { batcher, call } = heldBatcher(5000, { gatherMs: 30 });
  for (const index of [0, 1]) {
    void batcher.add(delivery(index, 1, { live: true }));
    (await call(index)).resolve();
  }
  expect((await call(1)).numbers).toEqual([1]);
});

test('bulk data goes in small batches once another batcher has live data, and is not kept waiting for ever', async () => {
  const traffic = new LiveTraffic({}, inLull);
  const [sources, pushes] = [heldBatcher(5000, { traffic }), heldBatcher(5000, { traffic })];
  for (let first = 0; first < 9000; first += 1000) void pushes.batcher.add(delivery(first, 1000, { live: false }));
  await pushes.call(0);
  void sources.batcher.add(delivery(9000, 1, { live: true }));
  await sources.call(0);
  const before = performance.now();
  pushes.calls[0].resolve();
  (await pushes.call(1)).resolve();
  expect(performance.now() - before).toBeGreaterThan(400);
  sources.calls[0].resolve();
  (await pushes.call(2)).resolve();
  expect(pushes.calls.map(({ numbers }) => numbers.length)).toEqual([5000, 2000, 2000]);
});

test("beside live data, bulk data waits until the destination's queue is empty, and live data does not", async () => {
  let empty;
  const queue = new Promise<void>((resolve) => (empty = resolve));
  const { batcher, calls, call } = heldBatcher(5000, { traffic: new LiveTraffic({ caughtUp: () => queue }, inLull) });
  void batcher.add(delivery(0));
  (await call(0)).resolve();
  for (const number of [1, 2]) void batcher.add(delivery(number, 2000, { live: false }));
  await sleep(30);
  expect(calls).toHaveLength(1);
  void batcher.add(delivery(9000));
  (await call(1)).resolve();
  await sleep(30);
  expect(calls.map(({ numbers }) => numbers[0])).toEqual([0, 9000]);
  empty();
  expect((await call(2)).numbers[0]).toBe(2);
});

test('live data that keeps coming makes one batch, which goes once it stops', async () => {
  const { batcher, call } = heldBatcher(1_000_000, { burstMs: 3_600_000 });
  let added = 0;
  for (const end = performance.now() + 50; performance.now() < end; await new Promise(setImmediate)) {
    void batcher.add(delivery(added++));
  }
  expect((await call(0)).numbers).toEqual(upTo(added));
});

test('live data that never stops coming is still published', async () => {
  const { batcher, calls } = heldBatcher(Infinity, { burstMs: 30 });
  for (let added = 0; calls.length === 0; await new Promise(setImmediate)) void batcher.add(delivery(added++));
  expect(calls[0].numbers[0]).toBe(0);
});

const withEpoch = (number) => ({ ...delivery(number), ranging: [{ type: 'epoch', satellites: upTo(10) }] });

test("a large network's pseudoranges follow its frames in small batches, and frames that come meanwhile go first", async () => {
  const { batcher, calls, call } = heldBatcher(50_000, { traffic: new LiveTraffic({}, inLull) });
  let durable = 0;
  for (const number of upTo(1000)) void batcher.add(withEpoch(number)).then(() => durable++);
  (await call(0)).resolve();
  await call(1);
  expect(durable).toBe(0);
  void batcher.add(delivery(1000));
  for (const index of [1, 2, 3, 4]) (await call(index)).resolve();
  await eventually(() => durable === 1000);
  expect(calls.map(({ numbers, epochs }) => `${numbers.length} ${epochs}`)).toEqual([
    '1000 0',
    '0 350',
    '1 0',
    '0 350',
    '0 300',
  ]);
});

test('a few pseudoranges go with their frames, and many are not kept back for ever by frames', async () => {
  const { batcher, calls, call } = heldBatcher(50_000, { traffic: new LiveTraffic({}, () => 60) });
  for (const number of upTo(12)) void batcher.add(withEpoch(number));
  expect(await call(0)).toMatchObject({ numbers: upTo(12), epochs: 12 });
  for (const number of upTo(1000)) void batcher.add(withEpoch(number));
  for (let index = 0; (await call(index)).epochs !== 1000; index++) {
    void batcher.add(delivery(index));
    await sleep(50);
    calls[index].resolve();
  }
  expect(calls.length).toBeGreaterThan(2);
});

test('bulk data rests while a burst of live data is due', async () => {
  let seconds = 60;
  const { batcher, calls, call } = heldBatcher(5000, { traffic: new LiveTraffic({}, () => seconds) });
  void batcher.add(delivery(0));
  (await call(0)).resolve();
  void batcher.add(delivery(1, 1, { live: false }));
  await sleep(100);
  expect(calls).toHaveLength(1);
  seconds = 0;
  expect((await call(1)).numbers).toEqual([1]);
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

test('bulk data waits for the rest of an input that is known to end', async () => {
  const { batcher, calls, call } = heldBatcher(100);
  const intake = new Intake(batcher, (each) => each);
  async function* chunks() {
    yield Uint8Array.of(0);
    await sleep(20);
    yield Uint8Array.of(1);
  }
  for await (const [number] of intake.expecting(chunks()))
    await intake.offer(false, () => [delivery(number, 1, { live: false })]);
  (await call(0)).resolve();
  void batcher.add(delivery(2, 1, { live: false }));
  (await call(1)).resolve();
  expect(calls.map(({ numbers }) => numbers)).toEqual([[0, 1], [2]]);
});

test("other stations' copies of a frame are kept once, and ten count as one towards a batch of files", async () => {
  const { batcher, calls, call } = heldBatcher(20);
  const file = (station, changed = 0) => {
    const own = structuredClone(delivery(0, 10, { station, live: false }));
    for (const each of own.observations) each.bits = each.bits.with(5, each.bits[5] ^ changed);
    return own;
  };
  const files = [...'abcdefghijkl'].map((station) => file(station));
  const sent = structuredClone(files);
  for (const each of files) void batcher.add(each);
  (await call(0)).resolve();
  await call(1);
  expect(calls.map(({ numbers }) => numbers.length)).toEqual([110, 10]);
  expect(files).toEqual(sent);
  const published = calls[0].deliveries;
  expect(published.map(({ receivedAt, live, observations }) => ({ receivedAt, live, observations }))).toEqual(
    sent.slice(0, 11),
  );
  expect(new Set(published.map((each) => pooledIn(each).items[3])).size).toBe(1);

  const differing = [file('a'), file('b', 1)];
  for (const each of differing) void batcher.add(each);
  expect(batcher.isFull(false)).toBe(true);
  expect(differing).toEqual([file('a'), file('b', 1)]);
});
