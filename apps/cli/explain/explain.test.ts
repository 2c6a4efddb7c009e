import { expect, test } from 'vitest';
import { explainSignal } from '#health';
import { judge, START } from '../../../libs/simulator/judged.testkit.js';
import { formatExplanation } from './format.js';
import { caseIn } from './from-files.js';

const AT = START + 1000;

function explain(signal, faults = [], { prn = 11, at = AT, stations = 12 } = {}) {
  const scenario = {
    stations,
    elevationMask: -90,
    prns: [4, prn],
    faults: faults.map((fault) => ({ prn, from: AT - 150, ...fault })),
  };
  return explainSignal(caseIn(judge(scenario, 1200), prn, signal, at));
}

const results = ({ steps }) =>
  steps
    .slice(0, 5)
    .map(({ result }) => result)
    .join(' ');
const reading = ({ steps }, name) =>
  steps.flatMap(({ readings }) => readings).find((each) => each.name.startsWith(name));

test.each([
  ['L5', [], 'passed passed passed passed passed'],
  ['L5', ['crc_failure'], 'passed passed failed outranked outranked'],
  ['L5', ['untrackable'], 'passed passed failed outranked outranked'],
  ['L5', ['carrier_health_bit', 'alert_flag'], 'passed passed passed failed outranked'],
  ['L5', ['carrier_health_bit', 'top_mismatch'], 'passed passed failed failed outranked'],
  ['L2C', ['default_data'], 'passed passed passed passed failed'],
  ['L1CA', ['default_data'], 'passed passed failed outranked outranked'],
  ['L1CA', ['ura_index'], 'passed passed passed passed failed'],
  ['L1C', ['l1c_health_bit'], 'passed passed passed failed outranked'],
])('%s with %j: %s', (signal, kinds, expected) => {
  const explanation = explain(
    signal,
    kinds.map((kind) => ({ kind })),
  );
  expect(results(explanation)).toBe(expected);
  expect(explanation.steps.flatMap(({ reasons }) => reasons)).toEqual(explanation.verdict.reasons);
  expect(explanation.decidingFrames.length).toBeGreaterThan(0);
});

test('a marginal health word belongs to step 5, and its bits are shown upright', () => {
  const explanation = explain('L1CA', [{ kind: 'health_word', value: 0b001010 }]);
  expect(results(explanation)).toBe('noted passed passed passed failed');
  expect(reading(explanation, 'health word')).toMatchObject({ ranges: [[77, 6]], binary: '001010', value: 10 });
  expect(explanation.decidingFrames).toMatchObject([{ message: 'L1CA subframe 1', marked: [{ binary: '001010' }] }]);
});

test('a mismatch shows the two values that differ', () => {
  const explanation = explain('L5', [{ kind: 'toe_toc_mismatch' }]);
  expect(['toe of type 10', 'toe of type 11', 'toc'].map((name) => reading(explanation, name).value)).toEqual([
    5400, 5400, 5700,
  ]);
});

test('frames that were outvoted, or came later, are not shown', () => {
  const lie = { kind: 'lying', station: 'sim-01' };
  const explanation = explain('L5', [lie, { kind: 'alert_flag', from: AT + 1 }], { stations: 3 });
  expect([reading(explanation, 'alert flag').binary, reading(explanation, 'L1, L2, L5').binary]).toEqual(['0', '000']);
});

test('a signal that the block lacks stops at step 2', () => {
  expect(results(explain('L5', [], { prn: 5 }))).toBe('passed failed outranked outranked outranked');
});

test('advisories are noted and fail no step', () => {
  const faults = [{ kind: 'not_in_almanac' }, { kind: 'configuration_code' }, { kind: 'clock_jump', from: AT - 150 }];
  const explanation = explain(
    'L5',
    faults.map((fault) => ({ from: undefined, ...fault })),
  );
  expect(explanation.steps.map(({ result }) => result).join(' ')).toBe('noted noted passed passed passed noted');
});

test.each([
  [START + 6, 'incomplete_data'],
  [START + 5000, 'not_observed'],
])('no step of its own passes a signal that is unknown (%i, %s)', (at, code) => {
  const explanation = explain('L5', [], { at });
  expect(results(explanation)).toMatch(at === START + 6 ? 'not_judged passed' : 'passed passed');
  expect(results(explanation)).toMatch(/not_judged not_judged not_judged$/);
  expect(formatExplanation(explanation)).toMatch(new RegExp(`is UNKNOWN.*\\n +${code}`));
});

test("a station's name cannot control the terminal", () => {
  const stations = [{ name: 'a\u001b[2J', position: { latitude: 0, longitude: 0, height: 0 } }];
  expect(formatExplanation(explain('L5', [], { stations }))).toContain('from a\\u001b[2J');
});
