import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GPS_EPOCH, HOUR, SECOND, YEAR } from '../time/format.js';
import { fractionOf, holds, pan, periodOf, ticksOf, zoom } from './period.js';

const START = Date.UTC(2026, 3, 18);

test('zooming keeps the anchor in its place, from years down to seconds', () => {
  let period = periodOf(START - YEAR, 4 * YEAR);
  for (let step = 0; step < 30; step++) period = zoom(period, 0.5, START);
  expect(period.to - period.from).toBe(20 * SECOND);
  expect(fractionOf(period, START)).toBeCloseTo(0.25, 1);
});

test('panning stops at the start of GPS time', () => {
  expect(pan(periodOf(GPS_EPOCH + HOUR, 4 * HOUR), -1)).toEqual({ from: GPS_EPOCH, to: GPS_EPOCH + 4 * HOUR });
});

test('ticks fall on round UTC times', () => {
  const labels = (from: number, length: number) => ticksOf(periodOf(from, length), 4).map(({ label }) => label);
  expect(labels(START - 5 * HOUR, 12 * HOUR)).toEqual(['21:00', '18 Apr', '03:00', '06:00']);
  expect(labels(START, YEAR)).toEqual(['Jul', 'Oct', '2027', 'Apr']);
});

test('at any span there are ticks, and not too many', () => {
  const property = fc.property(fc.double({ min: 4, max: 12, noNaN: true }), (power) => {
    const period = periodOf(START, 10 ** power);
    const ticks = ticksOf(period, 10);
    return ticks.length >= 3 && ticks.length <= 11 && ticks.every(({ time }) => holds(period, time));
  });
  expect(fc.check(property, { seed: 1 }).counterexample).toBeNull();
});
