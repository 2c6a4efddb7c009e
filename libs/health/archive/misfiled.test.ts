import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gpsTime, type Orbit } from '#gps';
import { findMisfiled, MISFILED_REACH_SECONDS } from './misfiled.js';
import type { RecordRead } from '../model/observations.js';

const START = gpsTime(2300, 86_400);
const A = 26_560_000;
const MEAN_MOTION = Math.sqrt(3.986005e14 / A ** 3);

/** A letter names a vehicle; its lower case is the same vehicle, 100 km further on after a manoeuvre. */
function orbitOf(vehicle: string, toe: number): Orbit {
  const slot = vehicle.toUpperCase().charCodeAt(0) - 65;
  const shift = vehicle === vehicle.toUpperCase() ? 0 : 100_000 / A;
  const m0 = slot + shift + MEAN_MOTION * (toe - START);
  const rates = { aDot: 0, deltaN: 0, deltaNDot: 0, omegaDot: 0, iDot: 0 };
  const harmonics = { cuc: 0, cus: 0, crc: 0, crs: 0, cic: 0, cis: 0 };
  return { toe, a: A, e: 0.005, m0, omega: 0, omega0: slot, i0: 0.96, ...rates, ...harmonics };
}

/** One row for each PRN from 1, one column for every two hours, a dot for no record. */
function recordsOf(rows: string[]): RecordRead[] {
  return rows.flatMap((row, index) =>
    [...row].flatMap((vehicle, column) => {
      const toe = START + column * 7200;
      const fit = { time: toe - 7200, fitEnd: toe + 7200, orbit: orbitOf(vehicle, toe) };
      const record = { type: 'record', station: 'file', message: 'LNAV', health: 0, uraIndices: [0] } as const;
      return vehicle === '.' ? [] : [{ ...record, ...fit, prn: index + 1 }];
    }),
  );
}

/** The rows again, with the rightful PRN in place of each misfiled record. */
function judged(...rows: string[]) {
  const marked = rows.map((row) => [...row]);
  for (const [{ prn, orbit }, owner] of findMisfiled(recordsOf(rows))) {
    marked[prn - 1][(orbit.toe - START) / 7200] = String(owner);
  }
  return marked.map((row) => row.join(''));
}

test.each([
  ['a copy', ['AAAABAAAA', 'BBBBBBBBB'], ['AAAA2AAAA', 'BBBBBBBBB']],
  ['a record that its owner lacks', ['AAAABAAAA', 'BBBB.BBBB'], ['AAAA2AAAA', 'BBBB.BBBB']],
  ['the first and last of a file', ['BAAAAAAAB', '.BBBBBBB.'], ['2AAAAAAA2', '.BBBBBBB.']],
  ['a swap', ['AAAABAAAA', 'BBBBABBBB'], ['AAAA2AAAA', 'BBBB1BBBB']],
  ['a run', ['AABBBBBBAA', 'BBBBBBBBBB'], ['AA222222AA', 'BBBBBBBBBB']],
  ['a record under an unused PRN', ['....B....', 'BBBBBBBBB'], ['....2....', 'BBBBBBBBB']],
  ['a copy in a sparse file', ['AAB', '..B'], ['AA2', '..B']],
  ['a copy made just after a manoeuvre', ['AAAAAb', 'BBBBBb'], ['AAAAA2', 'BBBBBb']],
])('%s is set aside', (_, rows, expected) => {
  expect(judged(...rows)).toEqual(expected);
});

test.each([
  ['a manoeuvre', ['AAAAaaaaa', 'BBBBBBBBB']],
  ['a PRN that passes to a new vehicle', ['AAAACCCCC', 'BBBBBBBBB']],
  ['a PRN that passes to a vehicle which had another', ['AAAABBBBB', 'BBBB.....']],
  ['the first record of a vehicle under its new PRN', ['......B', 'BBBB...']],
  ['an orbit that two PRNs hold equally', ['B', 'B']],
])('%s stands', (_, rows) => {
  expect(judged(...rows)).toEqual(rows);
});

test('the answer depends only on the set of records within reach', () => {
  const row = (own: string) =>
    fc.string({ unit: fc.constantFrom(own, own, own, '.', 'A', 'B', 'b'), minLength: 14, maxLength: 14 });
  fc.assert(
    fc.property(fc.tuple(row('A'), row('B'), row('C')), fc.nat(), (rows, pick) => {
      const once = recordsOf(rows);
      const records = [...once, ...once.filter((_, i) => i % 3 === 0).map((r) => ({ ...r, time: r.time + 9000 }))];
      const record = records[pick % records.length];
      const nearby = records.filter(({ time }) => Math.abs(time - record.time) <= MISFILED_REACH_SECONDS);
      const copies = nearby.filter(({ prn }) => prn === 1).map((copy) => ({ ...copy, station: 'other' }));
      expect(findMisfiled([...copies, ...nearby.reverse()]).get(record)).toBe(findMisfiled(records).get(record));
    }),
    { seed: 5, numRuns: 300 },
  );
});
