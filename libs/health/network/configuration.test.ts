import { expect, test } from 'vitest';
import { CONFIGURATION_SECONDS as WEEK, configurationSpans } from './configuration.js';

const spansOf = (...claims: [transmitter: number, time: number, code: number][]) =>
  configurationSpans(
    claims.map(([transmitter, time, code]) => ({ transmitter, time, codes: [code] })),
    { from: -Infinity, to: Infinity },
  ).map(({ from, to, code }) => [from, to, code]);

test('a code counts for seven days after it was last sent', () => {
  expect(spansOf([1, 0, 2], [1, 750, 2])).toEqual([[0, 750 + WEEK, 2]]);
});

test.each([0, 6, 7])('code %i says nothing, and leaves the earlier one standing', (code) => {
  expect(spansOf([1, 0, 2], [1, 750, code], [2, 750, code])).toEqual([[0, WEEK, 2]]);
});

test('the majority of transmitters wins, however often the others repeat themselves', () => {
  expect(spansOf([1, 0, 2], [2, 0, 2], [3, 10, 4], [3, 20, 4], [3, 30, 4])).toEqual([
    [0, WEEK, 2],
    [WEEK, 30 + WEEK, 4],
  ]);
});

test('the newest wins a tie, and at one time the code that rules out less', () => {
  expect(spansOf([1, 0, 4], [2, 10, 2])[1]).toEqual([10, 10 + WEEK, 2]);
  expect(spansOf([1, 0, 2], [2, 0, 4])).toEqual([[0, WEEK, 4]]);
});
