import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { log } from '#service';
import { Routine } from './routine.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('any number of wakes during a run make one more run, and never two at once', async () => {
  const starts: number[] = [];
  const routine = new Routine('work', 1000, async () => {
    starts.push(performance.now());
    await new Promise((resolve) => setTimeout(resolve, 100));
  });
  for (let wakes = 0; wakes < 3; wakes++) routine.wake();
  await vi.advanceTimersByTimeAsync(1500);
  await routine.stop();
  await vi.advanceTimersByTimeAsync(5000);
  expect(starts.map((start) => Math.round((start - starts[0]) / 100))).toEqual([0, 1, 11]);
});

test('a failing routine keeps to its interval, and is logged once', async () => {
  const warn = vi.spyOn(log, 'warn').mockImplementation(() => undefined);
  const work = vi.fn(() => Promise.reject(new Error('away')));
  const routine = new Routine('work', 1000, work);
  for (let elapsed = 0; elapsed < 2500; elapsed += 100) {
    routine.wake();
    await vi.advanceTimersByTimeAsync(100);
  }
  await routine.stop();
  expect(work).toHaveBeenCalledTimes(3);
  expect(warn).toHaveBeenCalledTimes(1);
});
