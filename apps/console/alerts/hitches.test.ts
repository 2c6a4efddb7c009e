import { expect, test } from 'vitest';
import { sourceHitches } from './hitches.js';

const since = '2026-01-01T00:00:00Z';
const source = {
  station: 'roof',
  source: 'tcp://rx:5000',
  since,
  lastData: null,
  lastProblem: null,
  badFileCount: 0,
  badFiles: [],
};
const lastProblem = { at: since, message: 'ECONNRESET' };
const statesOf = (changes, seconds = 60, stationsFile = null) =>
  sourceHitches({ items: [{ ...source, ...changes }], stationsFile }, Date.parse(since) + seconds * 1000).map(
    ({ state }) => state,
  );

test('a source is in trouble once it has had time to connect, and not for a problem that is over', () => {
  expect([5, 60].map((seconds) => statesOf({ state: 'never_connected' }, seconds))).toEqual([[], ['Never connected']]);
  expect(statesOf({ state: 'connected', lastProblem, lastData: '2026-01-01T00:00:05Z' })).toEqual([]);
});

test('a source that is dropped as soon as it connects is in trouble, whatever its state', () => {
  for (const lastData of [null, '2025-12-31T23:00:00Z'])
    expect(statesOf({ state: 'connected', lastProblem, lastData }, 1)).toEqual(['No data']);
});

test('bad files and a refused edit of the stations file are trouble', () => {
  const refused = { loadedAt: since, problem: { at: since, message: 'line 3' } };
  expect(statesOf({ state: 'connected', badFileCount: 2 }, 0, refused)).toEqual(['Edit refused', '2 bad files']);
});
