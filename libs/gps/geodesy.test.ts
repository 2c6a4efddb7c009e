import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distance, ecefToGeodetic, geodeticToEcef, lookAngles } from '#gps';

const at = (latitude, longitude, height = 0) => geodeticToEcef({ latitude, longitude, height });

test('the equator and the pole lie on the axes of WGS 84', () => {
  expect(distance(at(0, 90), [0, 6_378_137, 0])).toBeLessThan(1e-6);
  expect(distance(at(-90, 0), [0, 0, -6_356_752.3142])).toBeLessThan(1e-4);
});

test('any place from below the sea to orbit converts there and back within a millimetre', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(between(-90, 90), between(-180, 180), between(-500, 2.1e7), (latitude, longitude, height) => {
      const place = ecefToGeodetic(at(latitude, longitude, height));
      expect(place.height).toBeCloseTo(height, 3);
      expect(distance(geodeticToEcef(place), at(latitude, longitude, height))).toBeLessThan(1e-3);
    }),
    { seed: 1 },
  );
});

test('the centre of the earth gives numbers', () => {
  expect(ecefToGeodetic([0, 0, 0])).toEqual({ latitude: 0, longitude: 0, height: -6_378_137 });
});

test('azimuth runs clockwise from north, and elevation is measured from the ellipsoid', () => {
  const site = at(45, 10);
  const near = [at(45.001, 10), at(45, 10.001), at(44.999, 10), at(45, 9.999)].map((each) => lookAngles(site, each));
  expect(near.map(({ azimuth }) => Math.round(azimuth) % 360)).toEqual([0, 90, 180, 270]);
  for (const { elevation } of near) expect(elevation).toBeCloseTo(0, 2);
  expect(lookAngles(site, at(45, 10, 2e7)).elevation).toBeCloseTo(90, 6);
  expect(lookAngles(site, at(-45, -170, 2e7)).elevation).toBeLessThan(-89);
});
