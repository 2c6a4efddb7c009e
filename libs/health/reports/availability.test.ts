import { expect, test } from 'vitest';
import { carrierAvailability, healthyCounts } from './availability.js';
import { formatShare } from './share.js';
import { foldNotices } from '../notices/chains.js';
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
  expect(report('L1', intervals, [notice(1, 'FCSTDV', { issued: -60, start: 9, stop: 21 })]).outages).toMatchObject([
    { ...span(10, 14), causes: ['parity_failure', 'health_word'], confirmed: false, kind: 'scheduled', nanu: 2030001 },
    { ...span(50, 51), causes: ['health_word'], confirmed: true, kind: 'unannounced', nanu: null, noticesLoaded: true },
  ]);
});

test('an outage is not called unannounced for certain where no notice of that time is loaded', () => {
  const longAgo = notice(1, 'UNUNOREF', { issued: -900, start: -901, stop: -900, prn: 6 });
  const loaded = (notices) =>
    report('L1', [interval(10, 11, 'unhealthy', 'health_word')], notices).outages[0].noticesLoaded;
  expect([[], [longAgo], [{ ...longAgo, issued: hours(0) }]].map(loaded)).toEqual([false, false, true]);
});

test('gaps in reception do not split an outage, and are not counted in its length', () => {
  const pass = (from: number) => interval(from, from + 2, 'unhealthy', 'health_word');
  const setting = interval(16, 17, 'unhealthy', 'parity_failure');
  const result = report('L1', [
    pass(10),
    interval(12, 13, 'unknown'),
    setting,
    pass(22),
    pass(40),
    interval(50, 60, 'healthy'),
  ]);
  expect(result.outages).toMatchObject([{ ...span(10, 42), seconds: 6 * 3600, ongoing: false }]);
  expect(result.unconfirmedAlarms).toMatchObject([span(16, 17)]);
});

test.each([
  ['it was seen healthy', [interval(14, 15, 'healthy'), interval(20, 21, 'unhealthy', 'health_word')], []],
  ['the gap is over a day', [interval(37, 38, 'unhealthy', 'health_word')], []],
  ['the cause is another', [interval(20, 21, 'unhealthy', 'untrackable', true)], []],
  [
    'each has its own notice',
    [interval(20, 21, 'unhealthy', 'health_word')],
    [notice(1, 'UNUNOREF', { start: 10, stop: 12 }), notice(2, 'UNUNOREF', { start: 20, stop: 21 })],
  ],
])('two outages stay two if %s', (_, later, notices) => {
  expect(report('L1', [interval(10, 12, 'unhealthy', 'health_word'), ...later], notices).outages).toHaveLength(2);
});

test('an outage is ongoing until something shows that it ended', () => {
  const ongoing = (...later) =>
    report('L1', [interval(10, 12, 'unhealthy', 'health_word'), ...later]).outages[0].ongoing;
  expect([ongoing(), ongoing(interval(12, 200, 'unhealthy', 'health_word'))]).toEqual([true, true]);
  expect([ongoing(interval(12, 13, 'marginal')), ongoing(interval(90, 91, 'healthy'))]).toEqual([false, false]);
});

test("one station's word that L5 was healthy does not end pre-operational", () => {
  const result = report('L5', [interval(0, 1, 'healthy'), interval(5, 20, 'unhealthy', 'carrier_health_bit')]);
  expect(result).toMatchObject({ preOperationalSeconds: 15 * 3600, outages: [] });
});

test('a share is rounded down, and only none reads as none', () => {
  expect([1, 0.9999999, 0.00006, 1e-9, 0].map(formatShare)).toEqual([
    '100.000%',
    '99.999%',
    '0.006%',
    '<0.001%',
    '0.000%',
  ]);
});

test('a reception alarm that one station saw is counted apart', () => {
  const withAlarm = (confirmed) =>
    report('L2', [interval(0, 9, 'healthy'), interval(9, 10, 'unhealthy', 'crc_failure', confirmed)]);
  const apart = { availability: 1, unconfirmedSeconds: 3600, outages: [], unconfirmedAlarms: [span(9, 10)] };
  expect(withAlarm(false)).toMatchObject(apart);
  expect(withAlarm(true)).toMatchObject({ availability: 0.9, outages: [span(9, 10)], unconfirmedAlarms: [] });
});

test('pre-operational L5 is no outage, even beside an alarm, until L5 has been confirmed healthy', () => {
  const result = report('L5', [
    interval(0, 10, 'unhealthy', 'carrier_health_bit'),
    interval(10, 11, 'unhealthy', 'untrackable', true),
    interval(11, 20, 'unhealthy', 'carrier_health_bit'),
    interval(20, 28, 'healthy', undefined, true),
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
