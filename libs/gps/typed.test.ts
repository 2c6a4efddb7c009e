import { expect, test } from 'vitest';
import { parseUtc } from './time.js';
import { dayAfter, parseDuration, typedSatellite, typedTime } from './typed.js';

const now = parseUtc('2026-04-19T00:00:05.5Z');

test.each([
  ...['2026-04-18', '2026-108', '2026108', '20260418', '2026/4/18', 'Yesterday', ' 2026-04-18 UTC'].map((text) => [
    text,
    '2026-04-18',
  ]),
  ...[
    ...['2026-04-18 22:00 UTC', '2026-04-18t22:00:00z', '20260418T220000Z', '2026-108 22:00', 'yesterday 22:00'],
    ...['2026-04-19T00:00+02:00', '2414:597618', '2414 597618', 'week 2414 tow 597618', '-2h5s', '7205 s ago'],
  ].map((text) => [text, '2026-04-18T22:00:00Z']),
  ['2024-366', '2024-12-31'],
  ['today 9:30', '2026-04-19T09:30:00Z'],
  ['+90m', '2026-04-19T01:30:05Z'],
  ['w2026:108', '2018-11-04T00:01:30Z'],
  ['2016-12-31 23:59:60', '2016-12-31T23:59:60Z'],
])('%s is %s', (text, iso) => expect(typedTime(text, now)).toBe(iso));

test.each([
  ...['', '2026-366', '2026-000', '20260230', '18/04/2026', '2026-04', '2026-04-18 25:00', '-5', '-1 fortnight'],
  ...['2026:108', '12:30', '2414:604800', '-100y', '+9999999999y', 'constructor'],
])('"%s" is no time, or an ambiguous one', (text) => expect(typedTime(text, now)).toBeUndefined());

test('the day after a leap second, and after a year', () => {
  expect(['2016-12-31', '2024-02-28'].map(dayAfter)).toEqual(['2017-01-01', '2024-02-29']);
});

test('a duration is seconds, or has units', () => {
  expect(['90', '1h', '1.5H', '1h 30m', '2 days', '15min'].map(parseDuration)).toEqual([
    90, 3600, 5400, 5400, 172_800, 900,
  ]);
  expect(['', '0', 'h', '1 month', '1h30', '-1h'].filter((text) => parseDuration(text) !== undefined)).toEqual([]);
});

test('a satellite is a PRN or an SVN', () => {
  for (const text of ['11', 'g11', 'PRN11', 'prn 11', 'GPS-11']) expect(typedSatellite(text)).toEqual({ prn: 11 });
  expect(['SVN78', 'svn 078'].map(typedSatellite)).toEqual([{ svn: 78 }, { svn: 78 }]);
  expect(['E11', 'PRN64', 'SVN0', ''].filter(typedSatellite)).toEqual([]);
});
