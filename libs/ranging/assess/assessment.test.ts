import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  alarmsIn,
  HIGHEST,
  judged,
  problemsIn,
  simulated,
  SITES,
  START,
  withCodes,
  withErrors,
} from '../ranging.testkit.js';

const [FROM, TO] = [START + 120, START + 240];
const quiet = simulated({}, 360);
const [PRN, SECOND] = HIGHEST;
const told = (result) => alarmsIn(result).map(({ prn, state, from, to }) => [prn, state, from - START, to - START]);
const during = (stations, metres) => (prn, { station, time }) =>
  prn === PRN && stations.includes(station) && time >= FROM && time < TO && metres; // prettier-ignore

test('a sound constellation is nominal from its first data set until 120 s after the last epoch', () => {
  const result = judged(quiet);
  expect(result.intervals.filter(({ prn }) => prn === PRN)).toMatchObject([
    { state: 'nominal', from: START + 6, to: START + 480, rangeFault: false },
  ]);
  expect([...alarmsIn(result), ...problemsIn(result)]).toEqual([]);
  expect(result.stations[0].rms).toBeLessThan(1.5);
});

test('a clock step is faulted at its third epoch, and nominal at the third after it', () => {
  const result = judged(simulated({ faults: [{ kind: 'clock_step', prn: PRN, from: FROM, to: TO }] }, 360));
  expect(told(result)).toEqual([[PRN, 'faulted', 132, 252]]);
  expect(alarmsIn(result)[0]).toMatchObject({ rangeFault: true, accusers: ['a', 'b', 'c'] });
  expect(alarmsIn(result)[0].worst.metres).toBeCloseTo(-32, -1);
  expect(result.steps).toEqual([]);
});

test('a clock ramp is faulted within 30 s of passing the tolerance', () => {
  const result = judged(simulated({ faults: [{ kind: 'clock_ramp', prn: PRN, from: FROM }] }, 360));
  const passes = FROM + 10.608 / 0.2998;
  const { from, to } = alarmsIn(result).find(({ state }) => state === 'faulted');
  expect(from - passes).toBeGreaterThan(0);
  expect(from - passes).toBeLessThan(30);
  expect(to).toBe(START + 480);
});

test.each(['orbit_jump', 'clock_jump'])('a bad upload (%s) is faulted, and is a step at both ends', (kind) => {
  const result = judged(simulated({ faults: [{ kind, prn: SECOND, from: FROM, to: TO }] }, 360));
  expect(told(result)).toEqual([[SECOND, 'faulted', 150, 270]]);
  expect(result.steps.map(({ prn, from }) => [prn, from - START])).toEqual([
    [SECOND, 138],
    [SECOND, 258],
  ]);
});

test('two satellites that are wrong at once are both faulted', () => {
  const result = judged(withErrors(quiet, (prn) => [PRN, SECOND].includes(prn) && 40));
  expect(
    alarmsIn(result)
      .map(({ prn, state }) => `${prn} ${state}`)
      .sort(),
  ).toEqual([`${PRN} faulted`, `${SECOND} faulted`].sort());
});

test('a satellite that is wrong from its first epoch is never nominal', () => {
  const { intervals } = judged(withErrors(quiet, (prn) => prn === PRN && 3e5));
  expect(intervals.filter(({ prn }) => prn === PRN).map(({ state }) => state)).toEqual(['not_monitored', 'faulted']);
});

test('two epochs over tolerance are nothing', () => {
  expect(told(judged(withErrors(quiet, (prn, { time }) => prn === PRN && time % 18 !== 0 && 50)))).toEqual([]);
});

describe('the vote', () => {
  const five = simulated({ stations: SITES }, 360);
  test.each([
    ['a', 'a', 'suspect', true],
    ['a', 'ab', 'suspect', false],
    ['ab', 'ab', 'faulted', true],
    ['ab', 'abcd', 'faulted', true],
    ['ab', 'abcde', 'suspect', false],
    ['abc', 'abcde', 'faulted', true],
  ])('over at %s of %s is %s, and a range fault: %s', (over, all, state, rangeFault) => {
    const result = judged(
      withErrors(
        five.filter(({ station }) => all.includes(station)),
        during(over, 40),
      ),
    );
    expect(alarmsIn(result)).toMatchObject([{ prn: PRN, state, rangeFault, sites: all.length }]);
  });

  test('two receivers on one roof are one site', () => {
    const stations = [SITES[0], { name: 'b', position: { ...SITES[0].position, longitude: 11.001 } }];
    const result = judged(withErrors(simulated({ stations }, 360), during('ab', 40)));
    expect(alarmsIn(result)).toMatchObject([{ state: 'suspect', sites: 1, accusers: ['a', 'b'] }]);
  });

  test('a single-frequency site that cannot tell does not outvote those that can', () => {
    const inputs = withErrors(five, during('abcde', 18));
    const mixed = inputs.flatMap((each) => ('cde'.includes(each.station) ? withCodes([each], 'l1') : each));
    expect(told(judged(mixed))).toEqual([[PRN, 'faulted', 132, 252]]);
  });
});

test.each([
  [['l1', 'l2c'], 'L1+L2C'],
  [['l1', 'l5'], 'L1+L5'],
  [['l1'], 'L1'],
])('a receiver with %j is judged by %s', (codes, combination) => {
  // Too few of the simulated satellites have L5, so all are given the modern signals.
  const modern = (ranges) => ({ ...ranges, l2c: ranges.l2p, l5: ranges.l1 + 1.226 * (ranges.l2p - ranges.l1) });
  const all = quiet.map((each) =>
    each.type === 'epoch' ? { ...each, satellites: each.satellites.map(modern) } : each,
  );
  const result = judged(withErrors(withCodes(all, ...codes), during('abc', 60)));
  expect(told(result)).toEqual([[PRN, 'faulted', 132, 252]]);
  expect(result.stations[0].combinations[combination]).toBeGreaterThan(250);
});

test("a receiver's bias between its signals accuses no satellite", () => {
  const biased = (ranges) => ({ ...ranges, l2p: ranges.prn === PRN ? undefined : ranges.l2p + 40 });
  const result = judged(
    quiet.map((each) => (each.type === 'epoch' ? { ...each, satellites: each.satellites.map(biased) } : each)),
  );
  expect([...alarmsIn(result), ...problemsIn(result)]).toEqual([]);
  expect(result.stations[0].combinations.L1).toBe(60);
});

test.each([
  { kind: 'spoofed', value: 25 },
  { kind: 'spoofed', value: 5000 },
  { kind: 'wrong_clock', value: 6 },
])('two stations with %j have a problem, and accuse no satellite', (fault) => {
  const result = judged(simulated({ faults: ['a', 'b'].map((station) => ({ ...fault, station, from: FROM })) }, 360));
  expect(alarmsIn(result)).toEqual([]);
  expect(problemsIn(result).map(({ station, code }) => `${station} ${code}`)).toEqual([
    'a ranges_disagree',
    'b ranges_disagree',
  ]);
});

test('a spoofed station does not hide a fault that two others see', () => {
  const faults = [
    { kind: 'spoofed', station: 'a' },
    { kind: 'clock_step', prn: PRN, from: FROM, to: TO },
  ];
  expect(alarmsIn(judged(simulated({ faults }, 360)))).toMatchObject([{ state: 'faulted', accusers: ['b', 'c'] }]);
});

test.each([
  ['no_position', quiet.filter(({ type }) => type !== 'position')],
  [
    'too_few_satellites',
    quiet.map((each) => (each.type === 'epoch' ? { ...each, satellites: each.satellites.slice(0, 4) } : each)),
  ],
])('with %s nothing is monitored', (code, inputs) => {
  const result = judged(inputs);
  expect(new Set(result.intervals.map(({ state }) => state))).toEqual(new Set(['not_monitored']));
  expect(problemsIn(result)).toMatchObject(['a', 'b', 'c'].map((station) => ({ station, code })));
});

test('a satellite that is broadcast unhealthy is measured, and one that promises no accuracy is not', () => {
  const faults = [
    { kind: 'health_word', prn: PRN },
    { kind: 'ura_index', prn: SECOND },
  ];
  const result = judged(withErrors(simulated({ faults }, 360), during('abc', 40)));
  expect(told(result)).toEqual([[PRN, 'faulted', 132, 252]]);
  expect(result.intervals.filter(({ prn }) => prn === SECOND)).toMatchObject([{ state: 'not_monitored' }]);
});

test('order and duplicates change nothing', () => {
  const inputs = withErrors(quiet, during('ab', 40));
  const rivals = withErrors(quiet, (prn) => prn === SECOND && 1).filter(
    ({ type, time }) => type === 'epoch' && time % 60 === 0,
  );
  const all = [...inputs, ...inputs.slice(0, 500), ...rivals];
  const { intervals, stations } = judged(all);
  const [shuffled] = fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed: 1, numRuns: 1 });
  expect(judged(shuffled)).toMatchObject({ intervals, stations });
  expect(judged(all.toReversed())).toMatchObject({ intervals, stations });
});
