import { expect, test } from 'vitest';
import { gpsTime, satellitePosition } from '#gps';
import { Simulation } from '#simulator';
import { blindArea, pdopAreas } from './areas.js';

const START = gpsTime(2400, 0);
const positions = new Simulation({ start: START }).satellites.map(({ prn, orbit }) => ({
  prn,
  ecef: satellitePosition(orbit, START),
}));

/** Every second satellite has the status and the state given. */
function shares(status: string, state = 'nominal') {
  const satellites = positions.map(({ prn }, index) => ({
    prn,
    carriers: { L1: { status: index % 2 === 0 ? status : 'healthy' } },
    ranging: { state: index % 2 === 0 ? state : 'nominal' },
  }));
  const { poor, unsure } = pdopAreas(satellites, positions);
  return { poor: poor.share, unsure: unsure.share };
}

test('poor geometry is told apart from satellites that were not observed', () => {
  const { poor, unsure } = shares('unhealthy');
  expect(shares('healthy').poor).toBeLessThan(0.02);
  expect(poor).toBeGreaterThan(0.1);
  expect(unsure).toBe(0);
  expect(shares('healthy', 'faulted').poor).toBe(poor);
  expect(shares('unknown').unsure).toBeCloseTo(poor - shares('healthy').poor, 9);
  expect(pdopAreas([], [])).toMatchObject({ poor: { share: 0 }, unsure: { share: expect.closeTo(1, 9) } });
});

test('a station sees the satellites over a cap of 66°, also across the date line', () => {
  const at = (latitude: number, longitude: number) => ({ position: { latitude, longitude } });
  const outsideCap = (1 + Math.cos((66.3 * Math.PI) / 180)) / 2;
  expect(blindArea([at(10, 179), { position: null }]).share).toBeCloseTo(outsideCap, 2);
  expect(blindArea([at(90, 0)]).path).toMatch(/^M-180 90h360v-2h-360z.*M-180 -22h360v-2h-360z$/);
  expect(blindArea([at(90, 0), at(-90, 0), ...[0, 90, 180, 270].map((east) => at(0, east))])).toEqual({
    path: '',
    share: 0,
  });
});
