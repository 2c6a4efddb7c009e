import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { advisoriesOf, Assessment, satelliteAdvisories, viewAdvisory } from '#health';
import { Simulation } from '#simulator';
import { lacks } from '../../../test/support/requirements.js';
import { CAPTURES, readCapture, SIGNAL_GENERATOR } from '../../gps/recordings.testkit.js';
import { judge, START, troubles } from '../../simulator/judged.testkit.js';

const FROM = START + 300;
const scenario = { stations: 1, elevationMask: -90, prns: [9, 11] };

function advised(fault, more = {}, seconds = 1500) {
  const result = judge({ ...scenario, ...more, faults: [{ prn: 11, from: FROM, ...fault }] }, seconds);
  const advisories = satelliteAdvisories(11, result);
  return {
    result,
    advisories,
    names: advisories.map(({ code, signal, carrier }) => `${code} ${signal ?? carrier}`).sort(),
  };
}

test('a signal that its configuration code denies keeps its verdict, with an advisory', () => {
  const { result, advisories, names } = advised({ kind: 'configuration_code', value: 2, from: undefined });
  expect(names).toEqual(['configuration_mismatch L1C', 'configuration_mismatch L5']);
  expect(advisories[1].detail).toBe('L5 is being received, though configuration code 2 (Block IIR-M) has no L5.');
  expect(troubles(result)).toEqual([]);
});

test('the L1 bit conflicts with healthy signals on L1 for as long as it is set', () => {
  const { advisories, names } = advised({ kind: 'carrier_health_bit', value: 4, to: FROM + 240 });
  expect(names).toEqual(['indications_conflict L1C', 'indications_conflict L1CA']);
  // A type 10 ends at FROM on L2C, and the first after the fault 258 s later on L5.
  expect(advisories[0]).toMatchObject({ carrier: 'L1', from: FROM, to: FROM + 258 });
});

test('an almanac that calls a healthy satellite unhealthy disagrees, and changes no status', () => {
  const { result, advisories, names } = advised({ kind: 'almanac_unhealthy' }, { cnavAlmanac: true });
  expect(new Set(names)).toEqual(new Set(['L1', 'L1CA', 'L2', 'L5'].map((name) => `almanac_disagrees ${name}`)));
  expect(advisories.find(({ signal }) => signal).detail).toBe(
    'The almanac from G09, G11 calls L1CA unhealthy, but the satellite itself broadcasts good health.',
  );
  expect(troubles(result)).toEqual([]);
});

test('an almanac that calls an unhealthy satellite healthy disagrees until the satellite recovers', () => {
  const { result, advisories } = advised({ kind: 'health_word', from: START + 600, to: START + 900 });
  const [{ from, to }] = troubles(result);
  expect(advisories).toMatchObject([{ code: 'almanac_disagrees', signal: 'L1CA', from, to }]);
});

test('a signal under alarm has no word of its own to disagree with', () => {
  expect(advised({ kind: 'parity_failure' }).names).toEqual([]);
});

test('a dummy page counts until the next real one', () => {
  const { advisories } = advised({ kind: 'not_in_almanac', from: START, to: START + 750 });
  const [{ from, to }] = advisories.filter(({ code }) => code === 'not_in_almanac');
  expect(to - from).toBe(750);
});

test.each([
  ['orbit_jump', 35, 25, /puts the satellite 3[456] m from/],
  ['clock_jump', -60, -40, /clock correction by -60 ns/],
])('%s of %i is reported on each signal, and one of %i is not', (kind, large, small, wording) => {
  const { advisories, names } = advised({ kind, value: large }, {}, 600);
  expect(names).toEqual(['L1C', 'L1CA', 'L2C', 'L5'].map((signal) => `${kind} ${signal}`));
  for (const { detail, from } of advisories) {
    expect(detail).toMatch(wording);
    expect(Math.abs(from - FROM - 45)).toBeLessThanOrEqual(45);
  }
  expect(advised({ kind, value: small }, {}, 600).names).toEqual([]);
});

test('LNAV and CNAV disagree when only one of them jumps, not when both do', () => {
  const one = advised({ kind: 'orbit_jump', signal: 'L5' });
  expect(one.names).toEqual(['orbit_jump L5', 'orbits_disagree L5']);
  expect(one.advisories[1].detail).toMatch(/L1CA and L5 put the satellite (49|50)\d m apart/);
  expect(advised({ kind: 'orbit_jump' }).names.filter((name) => !name.startsWith('orbit_jump'))).toEqual([]);
});

test('a record that is set aside is reported under the PRN that it was filed under', () => {
  const [{ orbit }] = new Simulation({ start: START }).satellites;
  const record = { prn: 10, time: START, fitEnd: START + 7200, orbit };
  const misfiled = new Map([
    [record, 9],
    [{ ...record }, 9],
  ]);
  expect(advisoriesOf({ intervals: [], configurations: [], claims: [], misfiled }).map(viewAdvisory)).toEqual([
    {
      code: 'misfiled_record',
      prn: 10,
      from: '2026-01-04T00:59:42Z',
      to: '2026-01-04T02:59:42Z',
      detail: 'A record filed under G10 holds the orbit of G09, and was set aside.',
    },
  ]);
});

describe.skipIf(lacks('shared'))('on recordings', () => {
  function codesIn(names) {
    const assessment = new Assessment();
    for (const name of names) assessment.add(readCapture(name));
    return [...new Set(advisoriesOf(assessment.finish()).map(({ code }) => code))].sort();
  }

  test('live satellites give nothing but their dummy pages', () => {
    expect(codesIn(readdirSync(CAPTURES).filter((name) => /^\d{4}-/.test(name)))).toEqual(['not_in_almanac']);
  });

  test('the signal generator sends an L5 that its configuration codes deny', () => {
    expect(codesIn([SIGNAL_GENERATOR])).toEqual(['configuration_mismatch', 'not_in_almanac']);
  });
});
