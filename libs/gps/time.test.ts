import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  formatUtc,
  fromGpsCalendar,
  fromUnixMs,
  gpsTime,
  latestWeek,
  leapSecondsAt,
  nearestTime,
  nearestWeek,
  parseUtc,
  toUnixMs,
  towOf,
  weekOf,
} from '#gps';

test('the leap second at the end of 2016 is named both ways', () => {
  expect([16, 17, 18].map((tow) => formatUtc(gpsTime(1930, tow)))).toEqual([
    '2016-12-31T23:59:59Z',
    '2016-12-31T23:59:60Z',
    '2017-01-01T00:00:00Z',
  ]);
  expect(parseUtc('2016-12-31T23:59:60Z')).toBe(gpsTime(1930, 17));
  expect(parseUtc('2017-12-31T23:59:60Z')).toBeUndefined();
});

test.each([
  [0, '1980-01-06T00:00:00Z'],
  [1024, '1999-08-21T23:59:47Z'],
  [2048, '2019-04-06T23:59:42Z'],
])('week %i begins at %s', (week, utc) => {
  expect(formatUtc(gpsTime(week, 0))).toBe(utc);
  expect(parseUtc(utc)).toBe(gpsTime(week, 0));
});

test('every second around each of the 18 leap seconds has one name, which leads back to it', () => {
  const halfYears = Array.from({ length: 90 }, (_, index) => fromUnixMs(Date.UTC(1980, 6 + 6 * index, 1)));
  const leaps = halfYears.filter((midnight) => formatUtc(midnight - 1).endsWith(':60Z'));
  expect(leaps.map(leapSecondsAt)).toEqual(Array.from({ length: 18 }, (_, index) => index + 1));
  for (const midnight of halfYears) {
    for (let time = midnight - 3; time <= midnight + 2; time += 0.5) expect(parseUtc(formatUtc(time))).toBe(time);
  }
});

test('Unix time leads back to GPS time', () => {
  fc.assert(
    fc.property(fc.integer({ min: Date.UTC(1980, 0, 6), max: Date.UTC(2100, 0) }), (ms) => {
      return toUnixMs(fromUnixMs(ms)) === ms;
    }),
    { seed: 1 },
  );
});

test('a calendar date on the GPS scale takes no leap seconds', () => {
  const time = fromGpsCalendar(2019, 4, 8, 30);
  expect([weekOf(time), towOf(time)]).toEqual([2048, 86_430]);
});

test('a time of week goes to the week that puts it nearest', () => {
  expect(nearestTime(1800, gpsTime(2400, 604_000))).toBe(gpsTime(2401, 1800));
  expect(nearestTime(603_000, gpsTime(2401, 60))).toBe(gpsTime(2400, 603_000));
  expect(nearestTime(302_399, gpsTime(2401, 0))).toBe(gpsTime(2401, 302_399));
});

test('a truncated week is placed across a rollover', () => {
  expect(nearestWeek(1023, 10, gpsTime(2048, 5))).toBe(2047);
  expect(nearestWeek(0, 10, gpsTime(2047, 5))).toBe(2048);
  expect(latestWeek(352, 10, gpsTime(2400, 0))).toBe(2400);
  expect(latestWeek(353, 10, gpsTime(2400, 604_799))).toBe(1377);
});

test.each(['2026-04-18 22:00', '2026-04-19T00:00:00+02:00', '2026-04-18t17:00:00.000-0500', ' 2026-04-18T22:00:00z '])(
  '%j is read as 22:00 UTC',
  (text) => expect(formatUtc(parseUtc(text))).toBe('2026-04-18T22:00:00Z'),
);

test.each([
  '',
  'now',
  '2026-02-30',
  '2026-13-01',
  '2026-04-18T25:00',
  '2026-04-18T22:00:61Z',
  '2026-04-18T22:00+99:00',
])('%j is no time', (text) => expect(parseUtc(text)).toBeUndefined());
