import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gpsTime, zeroBits } from '#gps';
import { stationSetOf } from '../model/stations.js';
import { addCopy, BLOCK_SECONDS, blockStart } from './blocks.js';
import { TrackTable } from './frame-table.js';

const START = gpsTime(2400, 0);

test('the table holds what addCopy would, in any order, between slots and past the limit for a slot', () => {
  const copy = fc.record({
    seconds: fc.oneof(
      fc.constant(12),
      fc.nat(60).map((slot) => 6 * slot),
    ),
    word: fc.nat(30),
    mislabelled: fc.constantFrom(undefined, undefined, 'prn', 'time'),
    station: fc.nat(2),
  });
  fc.assert(
    fc.property(fc.array(copy, { maxLength: 300, size: 'max' }), (copies) => {
      const [table, blocks] = [new TrackTable(1, 'L2C'), new Map()];
      for (const { seconds, word, mislabelled, station } of copies) {
        const [time, bits] = [START + seconds, zeroBits(300).with(9, word)];
        const frame = { type: 'frame', prn: 1, signal: 'L2C', time, bits, valid: word % 3 > 0, mislabelled };
        table.add(frame, stationSetOf(station));
        if (!blocks.has(blockStart(time))) blocks.set(blockStart(time), []);
        addCopy(blocks.get(blockStart(time)), frame, stationSetOf(station));
      }
      expect(table.blockStarts()).toEqual([...blocks.keys()].sort((a, b) => a - b));
      for (const [start, expected] of blocks) expect(table.copiesAt(start + BLOCK_SECONDS - 1)).toEqual(expected);
    }),
    { seed: 705, numRuns: 40 },
  );
});
