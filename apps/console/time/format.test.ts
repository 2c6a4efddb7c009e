import { expect, test } from 'vitest';
import { DAY, duration, HOUR, parseTime, utcPeriod } from './format.js';

test.each([
  ['2026-04-18T22:00:00Z', Date.UTC(2026, 3, 18, 22)],
  [' 2026-04-18 22:00 utc', Date.UTC(2026, 3, 18, 22)],
  ['2026-04-18', Date.UTC(2026, 3, 18)],
  ['2026-04-18T22:00:00.25Z', Date.UTC(2026, 3, 18, 22) + 250],
  ['2016-12-31T23:59:60Z', Date.UTC(2017, 0, 1) - 1],
  ['2026-02-30', NaN],
  ['2026-04-18T22:00:00+02:00', NaN],
  ['latest', NaN],
  [null, NaN],
])('reads %s as UTC, or not at all', (text, time) => {
  expect(parseTime(text)).toBe(time);
});

test('a period names its second day only if that differs', () => {
  expect(utcPeriod('2016-12-31T23:00:00Z', '2016-12-31T23:59:60Z')).toBe('2016-12-31 23:00:00 to 23:59:60 UTC');
  expect(utcPeriod(0, DAY)).toBe('1970-01-01 00:00:00 to 1970-01-02 00:00:00 UTC');
});

test('a duration has two units at most', () => {
  expect([-5, 59_999, HOUR, HOUR + 61_000, 400 * DAY].map(duration)).toEqual([
    '0 s',
    '59 s',
    '1 h',
    '1 h 1 min',
    '1 y 35 d',
  ]);
});
