import { expect, test } from 'vitest';
import { pdopAt, viewpointAt } from './dilution.js';

/** Seen from 0° N 0° E, where up is x, east is y and north is z. */
function satellite(azimuth: number, elevation: number) {
  const [a, e] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
  return [6_378_137 + 2e7 * Math.sin(e), 2e7 * Math.cos(e) * Math.sin(a), 2e7 * Math.cos(e) * Math.cos(a)];
}

const ring = (elevation: number) => [0, 120, 240].map((azimuth) => satellite(azimuth, elevation));
const pdop = (satellites) => pdopAt(viewpointAt(0, 0), satellites);

test.each([5.1, 30, 60])('one satellite overhead and three at %d° give the PDOP of the closed form', (elevation) => {
  const angle = (elevation * Math.PI) / 180;
  const [horizontal, vertical] = [4 / (3 * Math.cos(angle) ** 2), 4 / (3 * (1 - Math.sin(angle)) ** 2)];
  expect(pdop([satellite(0, 90), ...ring(elevation)])).toBeCloseTo(Math.sqrt(horizontal + vertical), 6);
});

test('satellites below 5°, or all at one elevation, give no fix', () => {
  expect(pdop([satellite(0, 90), ...ring(4.9)])).toBe(Infinity);
  expect(pdop([satellite(60, 30), ...ring(30)])).toBe(Infinity);
});
