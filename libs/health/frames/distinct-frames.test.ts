import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countStations, stationNumbers, stationSetOf, stationSetOfAll } from '../model/stations.js';
import { secondsToLull } from './bursts.js';
import { DistinctFrames } from './distinct-frames.js';

const frame = { type: 'frame', station: 'a', prn: 1, signal: 'L5', time: 6, bits: [1, 2], valid: true };

test('frames are one only if their satellite, signal, time, bits and label are the same', () => {
  const frames = new DistinctFrames(2);
  const changes = [{}, { prn: 2 }, { signal: 'L2C' }, { time: 12 }, { bits: [1, 3] }, { mislabelled: 'prn' }];
  [...changes, { bits: [1, 2] }, {}].forEach((change, receiver) => frames.add({ ...frame, ...change }, receiver));
  const listed = frames.byBlock().flat();
  expect(listed.map(({ receivers }) => receivers).sort()).toEqual([[0, 6], [1], [2], [3], [4], [5], [7]]);
});

test('a set that is built in one step is the union of its stations', () => {
  const property = fc.property(fc.array(fc.nat(5000)), (numbers) => {
    const set = stationSetOfAll(numbers);
    expect(set).toBe(numbers.reduce((all, number) => all | stationSetOf(number), 0n));
    expect([countStations(set), stationNumbers(set).length]).toEqual([new Set(numbers).size, new Set(numbers).size]);
  });
  fc.assert(property, { seed: 1 });
});

test('a lull lasts from 1.2 s after the end of a slot until 0.4 s before the next', () => {
  const waits = [599.5, 599.7, 600, 601.1, 601.3].map((time) => secondsToLull(time).toFixed(1));
  expect(waits).toEqual(['0.0', '1.5', '1.2', '0.1', '0.0']);
});
