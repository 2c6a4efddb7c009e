import { getHeapStatistics } from 'node:v8';
import { expect, onTestFinished, test, vi } from 'vitest';
import { gpsTime, toUnixMs } from '#gps';
import { makeRoomForBurst } from './heap-growth.js';
import { LullCollection } from './lull-collection.js';

test('garbage is collected shortly before the burst that follows a large one, and only then', () => {
  const slotEndMs = toUnixMs(gpsTime(2400, 600));
  vi.useFakeTimers({ now: slotEndMs + 300 });
  onTestFinished(() => void vi.useRealTimers());
  const collectedAt = [];
  const garbage = new LullCollection(() => void collectedAt.push(Date.now() - slotEndMs));
  for (const batches of [[30_000, 0, 30_000], [18_000], [], [30_000], [87_000]]) {
    for (const observations of batches) garbage.noteLive(observations);
    vi.advanceTimersByTime(6000);
  }
  expect(collectedAt.map((ms) => Math.round(ms / 100) / 10)).toEqual([5.2, 29.2]);
});

test('making room frees what is no longer used', () => {
  const held = [Array.from({ length: 1e6 }, (_, index) => ({ index }))];
  makeRoomForBurst();
  const before = getHeapStatistics().used_heap_size;
  held.pop();
  makeRoomForBurst();
  expect(before - getHeapStatistics().used_heap_size).toBeGreaterThan(20e6);
});
