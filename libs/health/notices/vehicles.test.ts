import { expect, test } from 'vitest';
import { hours, notice } from './notices.testkit.js';
import { vehicleAt, vehicleSightings } from './vehicles.js';

const almanac = (hour: number, prn: number, svn: number) => ({ time: hours(hour), entries: [{ prn, svn }] });

test('a PRN belongs to its old vehicle, then to none, then to the new one', () => {
  const retired = notice(1, 'DECOM', { svn: 47, start: 100, stop: 1000 });
  const sightings = vehicleSightings([notice(2, 'USABINIT', { svn: 78, start: 1200 }), retired], [almanac(0, 5, 47)]);
  expect([50, 999, 1000, 1199, 1200].map((hour) => vehicleAt(sightings, 5, hours(hour)))).toEqual([
    { svn: 47, block: 'IIR' },
    { svn: 47, block: 'IIR' },
    undefined,
    undefined,
    { svn: 78, block: 'III' },
  ]);
});

test('an old sighting counts only if a later one agrees', () => {
  const svnAt = (...almanacs) => vehicleAt(vehicleSightings([], almanacs), 5, hours(20_000))?.svn;
  expect(svnAt(almanac(0, 5, 50))).toBeUndefined();
  expect(svnAt(almanac(0, 5, 50), almanac(40_000, 5, 50))).toBe(50);
  expect(svnAt(almanac(0, 5, 50), almanac(40_000, 5, 80))).toBeUndefined();
  expect(svnAt(almanac(20_060, 5, 80))).toBe(80);
});

test('a vehicle seen under another PRN has left this one', () => {
  const sightings = vehicleSightings([], [almanac(0, 5, 49), almanac(200, 6, 49)]);
  expect([100, 300].map((hour) => vehicleAt(sightings, 5, hours(hour))?.block)).toEqual(['IIR-M', undefined]);
});
