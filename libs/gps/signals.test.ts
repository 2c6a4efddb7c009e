import { expect, test } from 'vitest';
import { parsePrn, rulesOut, satelliteName, signalIndex, SIGNALS } from '#gps';

test('a PRN is read with or without its letter, from 1 to 63', () => {
  expect(['5', '05', 'g05', ' G63 '].map(parsePrn)).toEqual([5, 5, 5, 63]);
  expect(['0', '64', 'R05', '5.0', ''].filter((text) => parsePrn(text) !== undefined)).toEqual([]);
  expect(satelliteName(5)).toBe('G05');
});

test.each([
  [undefined, []],
  [0, []],
  [1, ['L1C', 'L2C', 'L5']],
  [2, ['L1C', 'L5']],
  [3, ['L1C']],
  [4, []],
  [5, []],
  [6, []],
  [7, []],
])('configuration code %s rules out %j', (code, absent) => {
  expect(SIGNALS.filter((signal) => rulesOut(code, signal))).toEqual(absent);
});

test('each signal has its own place in the list', () => {
  expect(SIGNALS.map(signalIndex)).toEqual([...SIGNALS.keys()]);
});
