import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SIGNALS, WORD_MASK } from '#gps';
import { addCopy, BLOCK_SECONDS, type Copy } from './blocks.js';
import { packCopies, unpackCopies } from './packing.js';
import { stationNumbers, stationSetOf } from '../model/stations.js';

const start = 1000 * BLOCK_SECONDS;

const receptions = fc.constantFrom(...SIGNALS).chain((signal) =>
  fc.array(
    fc
      .record({
        time: fc.constantFrom(start, start + 6, start + BLOCK_SECONDS - 1),
        word: fc.constantFrom(0, 1, WORD_MASK),
        mislabelled: fc.constantFrom(undefined, 'prn', 'time'),
        station: fc.constantFrom(0, 1, 63, 64, 9999),
      })
      .map(({ time, word, mislabelled, station }): Copy => {
        const bits = new Array(signal === 'L1C' ? 30 : 10).fill(word);
        return { signal, bits, valid: word === 1, time, mislabelled, stations: stationSetOf(station) };
      }),
    { minLength: 1, maxLength: 40 },
  ),
);

function blockOf(copies: readonly Copy[]): Copy[] {
  const block: Copy[] = [];
  for (const copy of copies) addCopy(block, copy, copy.stations);
  return block;
}

test('a block is the same whatever the order of arrival, and unpacks as it was packed', () => {
  const property = fc.property(receptions, (copies) => {
    const block = blockOf(copies);
    expect(blockOf([...copies.toReversed(), ...copies])).toEqual(block);
    expect(unpackCopies({ prn: 1, signal: block[0].signal, start }, packCopies(start, block))).toEqual(block);
  });
  fc.assert(property, { seed: 705 });
});

test('a set of stations gives its numbers back', () => {
  expect(stationNumbers(stationSetOf(0) | stationSetOf(11) | stationSetOf(9999))).toEqual([0, 11, 9999]);
});
