import { expect, test } from 'vitest';
import { Fleet } from './fleet.js';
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

const entry = (svn: number, from: number, to: number | undefined, asOf: number, block = 'IIF') => ({
  ...{ prn: 5, svn, block },
  ...{ from: hours(from), to: to && hours(to), asOf: hours(asOf) },
});

test('ANTEX outranks a sighting and our table, and leaves a PRN empty between two vehicles', () => {
  const entries = [entry(35, 0, 100, 900, 'IIA'), entry(50, 200, undefined, 900, 'X')];
  const fleet = new Fleet(vehicleSightings([], [almanac(300, 5, 61)]), entries);
  expect([-1, 99, 100, 199, 200, 400].map((hour) => fleet.vehicleAt(5, hours(hour))?.svn)).toEqual([undefined, 35, undefined, undefined, 50, 50]); // prettier-ignore
  expect([50, 61].map((svn) => fleet.blockOf(svn))).toEqual(['X', 'IIR']);
});

test('an old ANTEX file does not hold a PRN for ever, nor against later news', () => {
  const old = entry(63, 0, undefined, 20_000);
  const svnAt = (hour, almanacs = [], entries = [old]) =>
    new Fleet(vehicleSightings([], almanacs), entries).vehicleAt(5, hours(hour))?.svn;
  expect([15_000, 25_000, 30_000].map((hour) => svnAt(hour))).toEqual([63, 63, undefined]);
  expect(svnAt(25_000, [almanac(24_000, 5, 80)])).toBe(80);
  const newer = entry(63, 0, 19_000, 21_000);
  expect([svnAt(19_500, [], [old, newer]), svnAt(19_500, [], [newer, old])]).toEqual([undefined, undefined]);
});
