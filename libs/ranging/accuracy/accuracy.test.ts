import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clockOffset, satellitePosition } from '#gps';
import { accuracyOf, cutoverSteps, ephemerisSteps, samplesOf, SetsInForce, SPEED_OF_LIGHT } from '#ranging';
import { Simulation } from '#simulator';
import { START } from '../ranging.testkit.js';
import { worstRangeError } from './range-error.js';

const SETS = new Simulation({ start: START }).satellites.slice(0, 8).map(({ prn, orbit }) => ({
  ...{ prn, from: START, to: START + 7200, healthy: true, uraIndex: 0, tgd: 0 },
  orbit: { ...orbit, toe: START },
  clock: { toc: START, af0: 1e-4, af1: 0, af2: 0 },
}));

/** A product whose clocks all differ by 100 m, and whose centres of mass lie `above` the broadcast orbits. */
function product(time, { clockErrors = {}, above = {} } = {}) {
  const satellites = SETS.map(({ prn, orbit, clock }) => {
    const position = satellitePosition(orbit, time);
    const error = clockErrors[prn];
    return {
      prn,
      position: position.map((value) => value * (1 + (above[prn] ?? 0) / Math.hypot(...position))),
      clock: error === null ? undefined : clockOffset(clock, time) + (100 + (error ?? 0)) / SPEED_OF_LIGHT,
    };
  });
  return { type: 'precise', time, antennaModel: 'IGS14_2188', satellites };
}

const score = (products, antennas = [], sets = SETS) =>
  accuracyOf(products.flatMap((each) => samplesOf(each, new SetsInForce(sets), antennas)));

test("the worst user's error is the largest over the footprint", () => {
  const metres = fc.integer({ min: -300, max: 300 }).map((tenths) => tenths / 10);
  const largest = fc.property(metres, metres, metres, (radial, across, clock) => {
    const lateral = Math.abs(across);
    const nadirs = Array.from({ length: 201 }, (_, step) => ((step / 100 - 1) * 13.88 * Math.PI) / 180);
    const errors = nadirs.map((nadir) => Math.abs(radial * Math.cos(nadir) + lateral * Math.sin(nadir) - clock));
    expect(worstRangeError({ radial, lateral, clock })).toBeCloseTo(Math.max(...errors), 3);
  });
  fc.assert(largest, { seed: 1 });
});

test('an outlier stays in the result and spoils no other satellite, and a run of them is one fault', () => {
  const accuracy = score(
    [0, 900, 1800, 2700].map((at) => product(START + at, { clockErrors: { 3: at < 1800 ? 50 : 0 } })),
  );
  expect(accuracy.satellites.map(({ rms }) => rms)).toEqual([0, 0, 35.355, 0, 0, 0, 0, 0]);
  expect(accuracy).toMatchObject({ samples: 32, overTolerance: 2, worst: 50, satelliteHours: 8 });
  expect(accuracy.scorecard[2]).toMatchObject({ measured: 1 / 8, outcome: 'exceeded' });
});

test('a missing clock is no reference, and an unhealthy satellite is left out', () => {
  const sets = SETS.map((set) => ({ ...set, healthy: set.prn !== 1 }));
  const accuracy = score([product(START, { clockErrors: { 1: 500, 2: null } }), product(START + 900)], [], sets);
  expect(accuracy.satellites[0]).toMatchObject({ prn: 2, samples: 1, noReference: 1 });
  expect(accuracy.scorecard.map(({ outcome }) => outcome)).toEqual(['within', 'within', 'not_shown']);
  expect(score([product(START)], [], SETS.slice(0, 4))).toMatchObject({ rms: null, samples: 0, noReference: 4 });
});

test("the antenna is that of the date and of the product's model, and without it the figure is coarse", () => {
  const antenna = (svn, model, metres, to?) => ({
    prn: 1,
    svn,
    block: 'IIF',
    model,
    from: 0,
    to,
    offsets: [metres, metres],
  });
  const products = [product(START, { above: { 1: 1.5 } })];
  const [old, other] = [antenna(49, 'IGS14_2178', 0.5, START), antenna(63, 'IGS20_2300', 1)];
  const first = (antennas) => score(products, antennas).satellites[0];
  expect(first([old, antenna(63, 'IGS14_2178', 1.5), other])).toMatchObject({ svn: 63, rms: 0, coarse: false });
  expect(first([old, other])).toMatchObject({ rms: expect.closeTo(0.43, 2), coarse: true });
  expect(first([old])).toMatchObject({ rms: expect.closeTo(1.29, 2), coarse: true });
});

test('a step counts above the looser tolerance, between healthy sets whose fits meet', () => {
  const [old] = SETS;
  const next = (metres, more = {}) => ({
    ...old,
    from: START + 60,
    clock: { ...old.clock, af0: 1e-4 + metres / SPEED_OF_LIGHT },
    ...more,
  });
  expect(cutoverSteps([old, next(10.5)])).toMatchObject([{ metres: expect.closeTo(10.5, 3) }]);
  expect(ephemerisSteps([old, next(-10.7)])).toHaveLength(1);
  for (const set of [
    next(10.5),
    next(14, { uraIndex: 1 }),
    next(99, { healthy: false }),
    next(99, { from: START + 7201 }),
  ]) {
    expect(ephemerisSteps([old, set])).toEqual([]);
  }
});

test('a set that was replaced stays replaced, and none is in force past its fit', () => {
  const [old] = SETS;
  const upload = { ...old, from: START + 600, orbit: { ...old.orbit, toe: START - 16 } };
  const sets = new SetsInForce([{ ...old, from: START + 900 }, upload, old]);
  const times = [-301, -300, 599, 600, 1000, 7200];
  expect(times.map((time) => sets.at(1, START + time))).toEqual([undefined, old, old, upload, upload, undefined]);
});
