import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packGrowth, unpackGrowth } from './growth.js';

test('the notes of a revision come back', () => {
  const extent = fc.record({ ends: fc.constantFrom(0, 1_451_606_400, 2 ** 31 - 1), stations: fc.nat(10_000) });
  const notes = fc.array(fc.tuple(fc.oneof(fc.nat(20), fc.maxSafeNat()).map(String), extent), { minLength: 1 });
  const property = fc.property(notes, (entries) => {
    expect(unpackGrowth(packGrowth(new Map(entries)))).toEqual(new Map(entries));
  });
  fc.assert(property, { seed: 150 });
});
