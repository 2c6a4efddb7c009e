import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  alternates,
  bitsFromHex,
  bitsToHex,
  compareBits,
  constantValue,
  invertBits,
  readBits,
  sliceBits,
  writeBits,
  zeroBits,
} from '#gps';

const SEEDED = { seed: 1, numRuns: 300 };
const digits = fc.string({ unit: fc.constantFrom('0', '1'), minLength: 60, maxLength: 320 });
const ranges = digits.chain((text) =>
  fc.integer({ min: 1, max: 53 }).chain((length) =>
    fc.record({
      text: fc.constant(text),
      length: fc.constant(length),
      first: fc.integer({ min: 1, max: text.length - length + 1 }),
    }),
  ),
);

const fromText = (text) => text.match(/.{1,30}/g).map((word) => parseInt(word.padEnd(30, '0'), 2));

test('any range reads, slices and writes as the same range of a string of digits', () => {
  fc.assert(
    fc.property(ranges, ({ text, first, length }) => {
      const part = text.slice(first - 1, first - 1 + length);
      expect(readBits(fromText(text), first, length)).toBe(parseInt(part, 2));
      expect(sliceBits(fromText(text), first, length)).toEqual(fromText(part));

      const other = text.slice(-length);
      const bits = fromText(text);
      writeBits(bits, first, length, parseInt(other, 2));
      expect(bits).toEqual(fromText(text.slice(0, first - 1) + other + text.slice(first - 1 + length)));
    }),
    SEEDED,
  );
});

test('hex and inversion agree with a string of digits, and keep the padding at zero', () => {
  fc.assert(
    fc.property(digits, (text) => {
      const hex = text.replace(/.{1,4}/g, (digit) => parseInt(digit.padEnd(4, '0'), 2).toString(16));
      expect(bitsToHex(fromText(text), text.length)).toBe(hex);
      expect(bitsFromHex(`${hex.toUpperCase()}ff`, text.length)).toEqual(fromText(text));
      expect(invertBits(fromText(text), text.length)).toEqual(fromText(text.replace(/./g, (bit) => String(1 - +bit))));
    }),
    SEEDED,
  );
});

test('text that is short or not hex gives no bits', () => {
  expect(bitsFromHex('8b8', 13)).toBeUndefined();
  for (const text of ['8b8g', '8b8\uff10', '8b80000000000 ']) expect(bitsFromHex(text, 13)).toBeUndefined();
});

test('one odd bit anywhere in a range spoils a pattern, and one outside it does not', () => {
  for (let odd = 0; odd < 100; odd++) {
    const spoil = (text) => fromText(text.slice(0, odd) + (1 - text[odd]) + text.slice(odd + 1));
    const outside = odd < 8 || odd >= 8 + 77;
    expect(constantValue(spoil('0'.repeat(100)), 9, 77)).toBe(outside ? 0 : undefined);
    expect(constantValue(spoil('1'.repeat(100)), 9, 77)).toBe(outside ? 1 : undefined);
    expect(alternates(spoil('10'.repeat(50)), 9, 77)).toBe(outside);
  }
});

test('bit strings are ordered as numbers', () => {
  expect(compareBits([1, 9], [2, 0])).toBeLessThan(0);
  expect(compareBits([2, 1], [2, 0])).toBeGreaterThan(0);
  expect(compareBits(zeroBits(60), [0, 0])).toBe(0);
});
