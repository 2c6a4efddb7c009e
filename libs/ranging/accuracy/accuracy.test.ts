import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clockOffset, satellitePosition } from '#gps';
import { Fleet } from '#health';
import {
  AccuracyTally,
  assignmentsOf,
  cutoverSteps,
  ephemerisSteps,
  MeasuredFaults,
  samplesOf,
  SetsInForce,
  SPEED_OF_LIGHT,
} from '#ranging';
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

function tallied(epochs, antennas = []) {
  const tally = new AccuracyTally(new Fleet([], assignmentsOf(antennas)));
  for (const samples of epochs) tally.add(samples);
  return tally.finish();
}

const score = (products, antennas = [], sets = SETS) =>
  tallied(
    products.map((each) => samplesOf(each, new SetsInForce(sets), antennas)),
    antennas,
  );

/** `errorOf(prn, epoch)` gives metres, or null for no reference. */
function* epochs(count: number, errorOf, { prns = [1, 2, 3, 4, 5], step = 900 } = {}) {
  for (let epoch = 0; epoch < count; epoch++) {
    yield prns.map((prn) => {
      const metres = errorOf(prn, epoch);
      const error = metres === null ? undefined : { average: metres, worst: metres };
      return { prn, time: START + epoch * step, error, tolerance: 10.6, coarse: false };
    });
  }
}

const byId = ({ scorecard }) => Object.fromEntries(scorecard.map((each) => [each.id, each]));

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
  expect(accuracy.scorecard[2]).toMatchObject({ measured: 1 / 8, outcome: 'missed' });
});

test('a missing clock is no reference, and an unhealthy satellite is left out', () => {
  const sets = SETS.map((set) => ({ ...set, healthy: set.prn !== 1 }));
  const accuracy = score([product(START, { clockErrors: { 1: 500, 2: null } }), product(START + 900)], [], sets);
  expect(accuracy.satellites[0]).toMatchObject({ prn: 2, samples: 1, noReference: 1 });
  expect(byId(accuracy).faults).toMatchObject({ events: 0, doubtful: 1 });
  expect(score([product(START)], [], SETS.slice(0, 4))).toMatchObject({ rms: null, samples: 0, noReference: 4 });
});

test("the antenna is that of the date and of the product's model, and without it the figure is coarse", () => {
  const antenna = (svn, model, metres, to?) => ({
    prn: 1,
    svn,
    block: 'IIF',
    model,
    from: to ? 0 : START,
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

test('the 95% error takes a day, and a satellite with no reference keeps it from being met', () => {
  const outcome = (count, errorOf) => byId(tallied(epochs(count, errorOf))).range_error_each.outcome;
  const ofThird = (metres, first) => (prn, epoch) => (prn === 3 && epoch < first ? metres : 1);
  expect([outcome(8, () => 1), outcome(8, () => 9), outcome(96, () => 1)]).toEqual(['not_shown', 'not_shown', 'met']);
  expect([5, 6].map((first) => outcome(100, ofThird(8, first)))).toEqual(['met', 'missed']);
  expect([5, 6].map((first) => outcome(100, ofThird(null, first)))).toEqual(['met', 'not_shown']);
});

test('a clean record shows 1e-5 after 300,000 satellite-hours, unless the reference has a gap', () => {
  const prns = Array.from({ length: 32 }, (_, index) => index + 1);
  const { faults, psat, pconst } = byId(tallied(epochs(37_500, () => 1, { prns })));
  expect([faults, psat, pconst]).toMatchObject([
    { exposure: 300_000, measured: 0, outcome: 'met' },
    { outcome: 'met' },
    { exposure: 9375, outcome: 'not_shown' },
  ]);
  const gapped = tallied(epochs(37_501, (prn, epoch) => (prn === 1 && epoch === 9 ? null : 1), { prns }));
  expect(byId(gapped).faults).toMatchObject({ events: 0, doubtful: 1, outcome: 'not_shown' });
});

test('Psat goes by time, Pconst by faults that overlap, and a gap in the reference does not split a fault', () => {
  const errors = { 1: [20, null, 20, 20], 2: [1, 1, 1, 20] };
  const { faults, psat, pconst } = byId(
    tallied(epochs(12, (prn, epoch) => (epoch < 4 && prn < 3 ? errors[prn][epoch] : 1), { step: 300 })),
  );
  expect([faults, psat, pconst]).toMatchObject([
    { events: 2, doubtful: 1, exposure: expect.closeTo(59 / 12, 9) },
    { measured: expect.closeTo(4 / 59, 9), outcome: 'missed' },
    { events: 1, measured: expect.closeTo(1 / 12, 9), outcome: 'missed' },
  ]);
});

test('a PRN that passed to another vehicle has a row for each', () => {
  const antenna = (svn, block, from, to?) => ({ prn: 1, svn, block, from, to, offsets: [1, 1] });
  const antennas = [antenna(61, 'IIR-B', 0, START + 86_400), antenna(74, 'IIIA', START + 86_400)];
  expect(
    tallied(
      epochs(192, (_, epoch) => (epoch < 96 ? 2 : 1), { prns: [1] }),
      antennas,
    ).satellites,
  ).toMatchObject([
    { prn: 1, svn: 61, block: 'IIR', rms: 2 },
    { prn: 1, svn: 74, block: 'III', rms: 1 },
  ]);
});

test('the stations count a fault once, and only while the satellite said healthy', () => {
  const intervals = [
    { status: 'healthy', from: 0, to: 7200 },
    { status: 'unhealthy', from: 7200, to: 9000 },
  ];
  const runs = [
    ['suspect', 0, 100], ['faulted', 100, 200], ['faulted', 300, 400], ['nominal', 400, 3000], ['suspect', 3000, 3100],
    ['nominal', 3100, 7300], ['faulted', 7300, 9000],
  ].map(([state, from, to]) => ({ prn: 1, state, from, to })); // prettier-ignore
  const faults = new MeasuredFaults();
  for (const [from, to] of [
    [0, 150],
    [150, 9000],
  ])
    faults.add(
      [{ prn: 1, intervals }],
      runs.filter((run) => run.from < to && run.to > from),
      { from, to },
    );
  expect(faults.score()).toMatchObject({ events: 1, doubtful: 1, exposure: 7100 / 3600, outcome: 'missed' });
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
