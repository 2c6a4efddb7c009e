import { afterEach, expect, test, vi } from 'vitest';
import { log } from '../log.js';
import { Remembered } from './remembered.js';

afterEach(() => vi.useRealTimers());

test('an answer outlasts a short outage of its source, but not a long one', async () => {
  log.level = 'silent';
  vi.useFakeTimers();
  const load = vi.fn().mockResolvedValueOnce('first').mockRejectedValue(new Error('down'));
  const answer = new Remembered(load, 1_000);
  expect(await Promise.all([answer.get(), answer.get()])).toEqual(['first', 'first']);
  expect(load).toHaveBeenCalledTimes(1);

  vi.advanceTimersByTime(9 * 60_000);
  expect(await answer.get()).toBe('first');
  vi.advanceTimersByTime(2 * 60_000);
  await expect(answer.get()).rejects.toMatchObject({ status: 503 });

  load.mockResolvedValue('second');
  vi.advanceTimersByTime(1_001);
  expect(await answer.get()).toBe('second');
});
