import { expect, test } from 'vitest';
import { cnavIauraMetres, lnavUraIndex, uraBoundMetres, uraMetres } from './accuracy.js';

test('an index stands for a nominal accuracy and a bound, unless it predicts nothing', () => {
  const indices = [-16, -15, -2, 0, 1, 6, 7, 14, 15];
  expect(indices.map(uraBoundMetres)).toEqual([undefined, 0.01, 1.2, 2.4, 3.4, 24, 48, 6144, undefined]);
  expect(indices.map(uraMetres)).toEqual([undefined, 2 ** -6.5, 1, 2, 2.8, 16, 32, 4096, undefined]);
  expect([2, 2.4, 2.8, 6144, 8192].map(lnavUraIndex)).toEqual([0, 0, 1, 14, 15]);
});

test("CNAV's IAURA grows with the age of the prediction, and faster after 26 hours", () => {
  const indices = { uraEdIndex: -2, uraNed0Index: -5, uraNed1Index: 2, uraNed2Index: 2 };
  expect(cnavIauraMetres(indices, 0)).toBeCloseTo(Math.hypot(1.2, 0.43));
  expect(cnavIauraMetres(indices, 65_536)).toBeCloseTo(Math.hypot(1.2, 1.43));
  expect(cnavIauraMetres(indices, 131_072)).toBeCloseTo(Math.hypot(1.2, 2.43 + 37_472 ** 2 / 2 ** 30));
  expect(cnavIauraMetres({ ...indices, uraNed0Index: -16 }, 0)).toBeUndefined();
});
