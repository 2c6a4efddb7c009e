import { expect, test } from 'vitest';
import { formatUtc, gpsTime, parseUtc } from '#gps';

test('the leap second at the end of 2016 is named both ways', () => {
  expect([16, 17, 18].map((tow) => formatUtc(gpsTime(1930, tow)))).toEqual([
    '2016-12-31T23:59:59Z',
    '2016-12-31T23:59:60Z',
    '2017-01-01T00:00:00Z',
  ]);
  expect(parseUtc('2016-12-31T23:59:60Z')).toBe(gpsTime(1930, 17));
  expect(parseUtc('2017-12-31T23:59:60Z')).toBeUndefined();
});
