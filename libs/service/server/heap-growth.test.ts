import { expect, test } from 'vitest';
import { growthPercent } from './heap-growth.js';

test('a small heap may grow much, and a large one little', () => {
  expect([10e6, 70e6, 87e6, 1e9].map(growthPercent)).toEqual([70, 50, 21, 20]);
});
