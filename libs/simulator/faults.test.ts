import { describe, expect, test } from 'vitest';
import { FRAME_SECONDS, gpsTime } from '#gps';
import { advisoriesOf, REASON_CODES } from '#health';
import { OUTPUT_FORMATS, SATELLITE_FAULTS, Simulation } from '#simulator';
import { judge, START, troubles } from './judged.testkit.js';

const [FROM, TO, SECONDS] = [START + 200, START + 400, 600];
const everyoneHears = { stations: 2, elevationMask: -90, prns: [4, 11] };
const whats = (result, kind?) => troubles(result, kind).map(({ what }) => what);

function expectedOf(kind, signal) {
  // Default data fails parity by design, and the rules exempt it only in subframes 4 and 5.
  if (kind === 'default_data') return signal === 'L1CA' ? 'unhealthy parity_failure+default_data' : `marginal ${kind}`;
  return `${kind === 'alert_flag' || kind === 'ura_index' ? 'marginal' : 'unhealthy'} ${kind}`;
}

const CASES = Object.entries(SATELLITE_FAULTS)
  .filter(([kind]) => REASON_CODES.includes(kind) && kind !== 'untrackable')
  .flatMap(([kind, { signals }]) => signals.map((signal) => [kind, signal]));

test('every reason for an unhealthy or marginal verdict has a fault', () => {
  const absences = ['unusable_data_set', 'incomplete_data', 'not_observed', 'not_in_configuration'];
  expect(REASON_CODES.filter((code) => !(code in SATELLITE_FAULTS))).toEqual(absences);
});

describe.each(OUTPUT_FORMATS)('read from %s', (format) => {
  test.each(CASES.filter(([, signal]) => format !== 'ubx' || signal !== 'L1C'))(
    '%s on %s gives exactly its reason, for about as long as it lasts',
    (kind, signal) => {
      const faults = [{ kind, prn: 11, signal, from: FROM, to: TO }];
      const found = troubles(judge({ ...everyoneHears, faults }, SECONDS, format));
      expect(found.map(({ what }) => what)).toEqual([`11 ${signal} ${expectedOf(kind, signal)}`]);
      const slots = (time, after) => (time - after) / FRAME_SECONDS[signal];
      for (const delay of [slots(found[0].from, FROM), slots(found[0].to, TO)]) {
        expect(delay).toBeGreaterThanOrEqual(0);
        expect(delay).toBeLessThan(12);
      }
    },
  );

  test('nothing alarms across the end of a week', () => {
    const result = judge({ start: gpsTime(2400, 604_800 - 600), stations: 3, cnavAlmanac: true }, 1200, format);
    expect(whats(result)).toEqual([]);
    expect(new Set(advisoriesOf(result).map(({ prn, code }) => `${prn} ${code}`))).toEqual(
      new Set(['21 not_in_almanac']),
    );
  });
});

test.each([
  [{ kind: 'constant_bits', value: 1 }, ['L1CA', 'L2C', 'L5'].map((signal) => `${signal} unhealthy constant_bits`)],
  [{ kind: 'health_word', value: 1 }, ['L1CA marginal health_word']],
  [{ kind: 'ura_index', value: -16 }, ['L1CA', 'L2C', 'L5'].map((signal) => `${signal} marginal ura_index`)],
  [{ kind: 'ura_index', value: 14 }, []],
  [{ kind: 'orbit_jump' }, []],
  [{ kind: 'clock_jump' }, []],
  [{ kind: 'almanac_unhealthy' }, []],
  [
    { kind: 'outage' },
    ['L1CA unhealthy health_word', 'L1C unhealthy l1c_health_bit'].concat(
      ['L2C', 'L5'].map((signal) => `${signal} unhealthy carrier_health_bit`),
    ),
  ],
])('%j gives %j', (fault, expected) => {
  const result = judge({ ...everyoneHears, faults: [{ ...fault, prn: 11, from: FROM, to: TO }] }, SECONDS);
  expect(whats(result)).toEqual(expected.map((what) => `11 ${what}`));
});

test('pre-operational L5 makes only L5 unhealthy, and a block without L5 not applicable', () => {
  const result = judge({ ...everyoneHears, prns: [5, 11], l5Operational: false }, 900);
  expect(whats(result)).toEqual(['11 L5 unhealthy carrier_health_bit']);
  expect(result.intervals.findLast(({ prn, subject }) => prn === 5 && subject === 'carrier:L5')).toMatchObject({
    status: 'not_applicable',
  });
});

test.each([
  [{ kind: 'sunspots', prn: 11 }, 'no fault called "sunspots"'],
  [{ kind: 'crc_failure', prn: 11, signal: 'L1CA' }, 'applies to L2C, L5 only'],
  [{ kind: 'crc_failure', prn: 13 }, 'G13 does not transmit L2C or L5'],
  [{ kind: 'alert_flag', prn: 21 }, 'has no G21'],
  [{ kind: 'alert_flag', prn: 11, from: 9, to: 9 }, 'must end after it starts'],
  [{ kind: 'alert_flag', prn: 11, value: 1 }, 'takes no value'],
  [{ kind: 'health_word', prn: 11, value: 64 }, 'from 1 to 63'],
  [{ kind: 'dead', station: 'sim-99' }, 'no simulated station called "sim-99"'],
])('%j is refused', (fault, message) => {
  expect(() => new Simulation({ start: START, faults: [fault] })).toThrow(message);
});
