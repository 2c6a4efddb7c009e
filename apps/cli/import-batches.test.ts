import { afterEach, expect, test, vi } from 'vitest';
import { decodePushed } from '#messaging';
import { delivery, numbersIn, upTo } from '../ingest/deliveries.testkit.js';
import { ImportBatches } from './import-batches.js';

afterEach(() => void vi.useRealTimers());

function gather(answer = async () => undefined) {
  const sent = [];
  const batches = new ImportBatches(({ packed, deliveries }) => {
    sent.push([...packed.flatMap(decodePushed), ...deliveries]);
    return answer();
  });
  return { batches, sent };
}

test('the first batch goes at once, later ones when they are full, and the last at the end', async () => {
  const { batches, sent } = gather();
  for (let first = 0; first < 60_000; first += 2000) await batches.add(delivery(first, 2000));
  await batches.end();
  expect(sent.map((batch) => numbersIn(batch).length)).toEqual([2000, 48_000, 10_000]);
  expect(sent.flatMap(numbersIn)).toEqual(upTo(60_000));
});

test('pseudoranges and digests travel with the frames', async () => {
  const { batches, sent } = gather();
  const [epoch, content] = [
    { type: 'epoch', station: 'roof', satellites: [] },
    { type: 'content', digest: 'a' },
  ];
  batches.ranging(epoch);
  await batches.add({ observations: [], contents: [content] });
  await batches.end();
  expect(sent).toMatchObject([[{ live: false, ranging: [epoch], contents: [content] }]]);
});

test('what a pipe gave before it paused is sent', async () => {
  vi.useFakeTimers();
  const { batches, sent } = gather();
  for (const first of [0, 1, 2]) await batches.add(delivery(first));
  await vi.runAllTimersAsync();
  expect(sent.map(numbersIn)).toEqual([[0], [1, 2]]);
});

test('reading waits for a slow server, and stops when a batch has failed', async () => {
  let fail;
  const { batches, sent } = gather(() => new Promise((_, reject) => (fail = reject)));
  await batches.add(delivery(0));
  const adding = batches.add(delivery(1, 48_000));
  expect(await Promise.race([adding, new Promise(setImmediate).then(() => 'waiting')])).toBe('waiting');
  fail(new Error('gone'));
  await expect(adding).rejects.toThrow('gone');
  await expect(batches.end()).rejects.toThrow('gone');
  expect(sent).toHaveLength(1);
});
