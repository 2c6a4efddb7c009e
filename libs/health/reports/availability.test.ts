import { expect, test } from 'vitest';
import { carrierAvailability, healthyCounts } from './availability.js';
import { foldNotices } from '../notices/notices.js';
import { hours, notice } from '../notices/notices.testkit.js';

const span = (from: number, to: number) => ({ from: hours(from), to: hours(to) });
const interval = (from: number, to: number, status, code?, confirmed = false) => ({
  ...span(from, to),
  status,
  codes: code ? [code] : [],
  confirmed,
});
const report = (carrier, intervals, notices = []) =>
  carrierAvailability({ prn: 5, carrier, intervals }, span(0, 100), foldNotices(notices));

test('availability is over the time observed, and the statuses add up to the period', () => {
  const result = report('L1', [
    interval(-10, 30, 'healthy'),
    interval(30, 35, 'marginal', 'ura_index'),
    interval(35, 36, 'unknown', 'incomplete_data'),
    interval(95, 120, 'unhealthy', 'health_word'),
  ]);
  const seconds = { healthy: 108_000, marginal: 18_000, unhealthy: 18_000, unknown: 216_000, not_applicable: 0 };
  expect(result).toMatchObject({ seconds, availability: 0.75, coverage: 0.4, outages: [span(95, 100)] });
});

test('adjacent unhealthy intervals are one outage, with every cause and its notice', () => {
  const intervals = [
    interval(10, 11, 'unhealthy', 'parity_failure'),
    interval(11, 14, 'unhealthy', 'health_word'),
    interval(50, 51, 'unhealthy', 'health_word', true),
  ];
  expect(report('L1', intervals, [notice(1, 'FCSTDV', { issued: -60, start: 9, stop: 21 })]).outages).toEqual([
    { ...span(10, 14), causes: ['parity_failure', 'health_word'], confirmed: false, kind: 'scheduled', nanu: 2030001 },
    { ...span(50, 51), causes: ['health_word'], confirmed: true, kind: 'unannounced', nanu: null },
  ]);
});

test('a reception alarm that one station saw is counted apart', () => {
  const withAlarm = (confirmed) =>
    report('L2', [interval(0, 9, 'healthy'), interval(9, 10, 'unhealthy', 'crc_failure', confirmed)]);
  const apart = { availability: 1, unconfirmedSeconds: 3600, outages: [], unconfirmedAlarms: [span(9, 10)] };
  expect(withAlarm(false)).toMatchObject(apart);
  expect(withAlarm(true)).toMatchObject({ availability: 0.9, outages: [span(9, 10)], unconfirmedAlarms: [] });
});

test('pre-operational L5 is no outage, even beside an alarm, until L5 has been healthy', () => {
  const result = report('L5', [
    interval(0, 10, 'unhealthy', 'carrier_health_bit'),
    interval(10, 11, 'unhealthy', 'untrackable', true),
    interval(11, 20, 'unhealthy', 'carrier_health_bit'),
    interval(20, 28, 'healthy'),
    interval(28, 29, 'unhealthy', 'carrier_health_bit'),
  ]);
  const outages = [span(10, 11), span(28, 29)];
  expect(result).toMatchObject({ preOperationalSeconds: 19 * 3600, availability: 0.8, outages });
});

test('a carrier that does not exist has no availability and no coverage', () => {
  const absent = interval(0, 100, 'not_applicable', 'not_in_configuration');
  expect(report('L5', [absent])).toMatchObject({ availability: null, coverage: null });
});

test('healthy counts show a dip shorter than the step, but not a seam between intervals', () => {
  const histories = [
    { intervals: [interval(-5, 4, 'healthy'), interval(4, 25, 'healthy')] },
    { intervals: [interval(0, 12, 'healthy'), interval(12, 13, 'marginal'), interval(13, 20, 'healthy')] },
  ];
  expect(healthyCounts(histories, span(0, 25), 36_000)).toEqual([
    { ...span(0, 10), min: 2, max: 2 },
    { ...span(10, 20), min: 1, max: 2 },
    { ...span(20, 25), min: 1, max: 1 },
  ]);
});
