import { describe, expect, test } from 'vitest';
import { DAY_SECONDS, FRAME_SECONDS, gpsTime, SIGNALS } from '#gps';
import { advisoriesOf, stationNumbers } from '#health';
import { simulate, spreadStations } from '#simulator';
import { judge, START, troubles } from './judged.testkit.js';

const [FROM, TO, SECONDS] = [START + 200, START + 500, 720];
const during = { from: FROM, to: TO };

/** The stations of the usual twelve that hear PRN 11 when the faults begin. */
const hearing = simulate({ start: FROM, prns: [11] }, 6).filter(({ type }) => type === 'frame');
const listeners = [...new Set(hearing.map(({ station }) => station))];

test.each(SIGNALS)('a transmitter that stops on %s is untrackable from its fifth silent slot', (signal) => {
  const faults = [{ kind: 'untrackable', prn: 11, signal, ...during }];
  const found = troubles(judge({ signals: [signal], faults }, SECONDS, 'sbf'));
  const slot = FRAME_SECONDS[signal];
  expect(found).toMatchObject([
    { what: `11 ${signal} unhealthy untrackable`, from: Math.ceil(FROM / slot) * slot + 4 * slot },
  ]);
  expect(found[0].to - TO).toBeGreaterThanOrEqual(0);
  expect(found[0].to - TO).toBeLessThan(6 * slot);
});

test.each(['lines', 'ubx'])('positions in %s are enough to witness a stopped transmitter', (format) => {
  const faults = [{ kind: 'untrackable', prn: 11, ...during }];
  expect(troubles(judge({ signals: ['L5'], faults }, SECONDS, format))).toMatchObject([
    { what: '11 L5 unhealthy untrackable' },
  ]);
});

test.each(['dead', 'jammed'])('when every station that sees a satellite is %s, it is unknown', (kind) => {
  const result = judge({ faults: listeners.map((station) => ({ kind, station, ...during })) }, SECONDS);
  const covering = ({ prn, subject, from, to }) =>
    prn === 11 && subject === 'signal:L1CA' && from <= TO - 6 && TO - 6 < to;
  expect(troubles(result)).toEqual([]);
  expect(result.intervals.filter(covering)).toEqual([]);
});

test('satellites that set over two nearby sites raise nothing', () => {
  const stations = [0, 0.5].map((east) => ({
    name: `${east}`,
    position: { latitude: 48, longitude: east, height: 0 },
  }));
  const result = judge({ stations, elevationMask: 10, signals: ['L1CA', 'L5'] }, 4 * 3600);
  const set = result.intervals.filter(({ status, to }) => status === 'healthy' && to < START + 4 * 3600);
  expect(set.length).toBeGreaterThan(5);
  expect(troubles(result)).toEqual([]);
});

test('a day without faults, across the end of a week, raises nothing', () => {
  const prns = [5, 9, 11, 13];
  const result = judge({ start: gpsTime(2400, 6.5 * DAY_SECONDS), stations: 4, prns }, DAY_SECONDS);
  const healthy = result.intervals.filter(({ subject, status }) => subject === 'carrier:L1' && status === 'healthy');
  expect(healthy.reduce((sum, { from, to }) => sum + to - from, 0)).toBeGreaterThan(3.5 * DAY_SECONDS);
  expect(troubles(result)).toEqual([]);
  // The almanac also lists the satellites that are not simulated.
  const advisories = advisoriesOf(result).filter(({ prn }) => prn !== 21);
  expect(advisories.filter(({ code, prn }) => code !== 'not_heard' || prns.includes(prn))).toEqual([]);
});

describe.each([undefined, 'lines', 'sbf', 'ubx'])('one bad station of three, read from %s', (format) => {
  test.each([
    [{ kind: 'lying' }, 'outvoted'],
    [{ kind: 'noisy' }, 'failed_locally'],
    [{ kind: 'wrong_prn', signal: 'L5' }, 'wrong_prn'],
    [{ kind: 'wrong_clock', value: 48 }, 'wrong_time'],
  ])('%j harms no verdict, and its frames are %s', (fault, outcome) => {
    const faults = [{ ...fault, station: 'sim-02' }];
    const result = judge({ stations: spreadStations(3), elevationMask: -90, prns: [10, 11], faults }, 400, format);
    const blamed = result
      .outcomesAt(11, 'L5', START + 180)
      .flatMap(({ outcome, stations }) =>
        outcome === 'accepted' ? [] : stationNumbers(stations).map((n) => `${result.nameOf(n)} ${outcome}`),
      );
    expect(troubles(result)).toEqual([]);
    expect(new Set(blamed)).toEqual(new Set([`sim-02 ${outcome}`]));
  });

  test('a wrong week writes no history in another week', () => {
    const faults = [{ kind: 'wrong_clock', station: 'sim-02' }];
    const { intervals } = judge({ stations: 3, elevationMask: -90, prns: [10, 11], faults }, 400, format);
    expect(intervals.filter(({ basis, from }) => basis === 'observed' && from > START + 1000)).toEqual([]);
  });
});
