import { expect, test } from 'vitest';
import { bitRows, describeMark } from './bit-rows.js';

// Bits 30, 31 and 36 are set.
const frame = { hex: '000000061', length: 36 };

test('a mark counts from 1, and may cross rows', () => {
  const [first, second] = bitRows({ ...frame, signal: 'L5' }, [[30, 3]]);
  expect(first.runs).toEqual([
    { bits: '0'.repeat(29), marked: false },
    { bits: '1', marked: true },
  ]);
  expect(second).toEqual({
    first: 31,
    inverted: false,
    runs: [
      { bits: '10', marked: true },
      { bits: '0001', marked: false },
    ],
  });
});

test('an LNAV word is inverted after one that ends in 1', () => {
  expect(bitRows({ ...frame, signal: 'L1CA' }, []).map(({ inverted }) => inverted)).toEqual([false, true]);
});

test('a mark in an inverted word is read as a receiver would', () => {
  expect(describeMark({ ...frame, signal: 'L5' }, [32, 1])).toBe('Bit 32 is 0');
  expect(describeMark({ ...frame, signal: 'L1CA' }, [31, 3])).toBe('Bits 31–33 are 011, sent inverted as 100');
});
