import { describe, expect, test } from 'vitest';
import { satellitePosition } from '#gps';
import { Simulation } from '#simulator';
import { splitPeriod } from '../model/periods.js';
import { foldNotices, OUTAGE_FILE_SUBJECT } from '../notices/chains.js';
import { hours, notice } from '../notices/notices.testkit.js';
import { Census, formatScore, Geometry, Interruptions, judgeRate, noticeScore, rollsOf } from './index.js';

const period = (from: number, to: number) => ({ from: hours(from), to: hours(to) });

/** Each interval is a status, its hours, and anything else about it. */
function history(prn: number, ...intervals) {
  return {
    ...{ prn, carrier: 'L1' },
    intervals: intervals.map(([status, from, to, more]) => ({
      ...{ status, ...period(from, to), confirmed: true, codes: status === 'unhealthy' ? ['health_word'] : [] },
      ...more,
    })),
  };
}

/** As the store gives them: whole intervals that meet each stretch. */
function inStretches(tally, histories, whole, length = Infinity) {
  for (const stretch of splitPeriod(whole, Math.min(length * 3600, whole.to - whole.from))) {
    const meeting = histories.map((each) => ({
      ...each,
      intervals: each.intervals.filter(({ from, to }) => from < stretch.to && to > stretch.from),
      lastHealthy: each.intervals.findLast(({ status, to }) => status === 'healthy' && to <= stretch.from)?.to,
    }));
    tally.add(meeting, stretch);
  }
  return tally.score();
}

test.each([
  [0, 0, 299_000, 'not_shown'],
  [0, 0, 300_000, 'met'],
  [0, 1, 300_000, 'not_shown'],
  [1, 0, 475_000, 'met'],
  [1, 0, 5200, 'not_shown'],
  [1, 0, 5100, 'missed'],
  [0, 50, 5100, 'not_shown'],
  [1000, 0, 1e8, 'not_shown'],
  [1100, 0, 1e8, 'missed'],
  [900, 0, 1e8, 'met'],
])('%d events and %d in doubt over %d hours, against 1e-5 an hour: %s', (events, doubtful, exposure, outcome) => {
  expect(judgeRate({ events, doubtful, exposure }, 1e-5)).toBe(outcome);
});

describe('continuity', () => {
  const outage = [history(5, ['healthy', 0, 100], ['unhealthy', 100, 110], ['healthy', 110, 200])];
  const elsewhere = notice(9, 'UNUNOREF', { prn: 9, issued: 50, start: 40, stop: 41 });
  const score = (histories, notices = [elsewhere], whole = period(0, 200), length?) =>
    inStretches(new Interruptions(foldNotices(notices)), histories, whole, length);

  test('an outage counts unless it was scheduled, and is in doubt while the notices do not tell', () => {
    const forecast = (issued) => notice(1, 'FCSTDV', { issued, start: 99, stop: 112 });
    expect(score(outage)).toMatchObject({ events: 1, doubtful: 0, exposure: 190, outcome: 'missed' });
    expect(score(outage, [forecast(0)])).toMatchObject({ events: 0, doubtful: 0, measured: 1, outcome: 'not_shown' });
    expect(score(outage, [forecast(90)])).toMatchObject({ events: 1, doubtful: 0 });
    for (const notices of [[], [notice(2, 'FCSTSUMM', { cites: 1, issued: 111, start: 100, stop: 110 })]]) {
      expect(score(outage, notices)).toMatchObject({ events: 0, doubtful: 1, outcome: 'not_shown' });
    }
  });

  test('one that only its notice tells of counts too, and none counts twice', () => {
    const told = [notice(1, 'UNUNOREF', { issued: 111, start: 98, stop: 110 })];
    expect(score([history(5, ['healthy', 0, 200])], told).events).toBe(1);
    for (const length of [200, 100, 99, 7]) {
      expect(score(outage, told, period(0, 200), length)).toMatchObject({ events: 1, doubtful: 0, exposure: 190 });
    }
  });

  test('it counts in the period in which it began, and is in doubt if that was out of view', () => {
    expect([100, 101].map((from) => score(outage, undefined, period(from, 200)).events)).toEqual([1, 0]);
    const passes = history(5, ['healthy', 0, 6], ['unhealthy', 12, 18], ['unhealthy', 90, 96]);
    expect(score([passes])).toMatchObject({ events: 0, doubtful: 1, exposure: 6 });
  });

  test("one station's parity failures are none, and a long clean record meets the promise", () => {
    const noise = { codes: ['parity_failure'], confirmed: false };
    const noisy = history(5, ['healthy', 0, 100], ['unhealthy', 100, 101, noise], ['healthy', 101, 15_100]);
    const clean = score([noisy], [], period(0, 15_100));
    expect(clean).toMatchObject({ events: 0, doubtful: 0, outcome: 'met' });
    expect(formatScore(clean)).toEqual({ limit: '≥ 0.9998', measured: '1', exposure: '15,099 satellite-hours' });
  });
});

test('notice is counted over planned outages, and the outage file does not say how much was given', () => {
  const notices = [
    notice(1, 'FCSTDV', { issued: 52, start: 100, stop: 110 }),
    notice(2, 'FCSTMX', { prn: 6, issued: 53, start: 100, stop: 110 }),
    { ...notice(3, 'FCSTSUMM', { prn: 7, start: 100, stop: 110 }), subject: OUTAGE_FILE_SUBJECT },
    notice(4, 'UNUNOREF', { prn: 8, issued: 111, start: 100, stop: 110 }),
    notice(5, 'FCSTDV', { prn: 9, issued: 99, start: 100, stop: 110 }),
    notice(6, 'FCSTCANC', { prn: 9, cites: 5, issued: 99 }),
    notice(7, 'FCSTDV', { prn: 10, issued: 199, start: 200, stop: 210 }),
  ];
  expect(noticeScore(foldNotices(notices), period(0, 200))).toMatchObject({
    ...{ measured: 0.5, exposure: 3, events: 1, doubtful: 1, outcome: 'not_shown' },
  });
});

test('24 satellites: a partial view shows nothing, and only untrackable ones miss the promise', () => {
  const fleet = (count, ...intervals) => Array.from({ length: count }, (_, index) => history(index + 1, ...intervals));
  const score = (histories) => inStretches(new Census(), histories, period(0, 100), 7);
  expect(score(fleet(24, ['healthy', 0, 50]))).toMatchObject({ measured: 1, exposure: 50, outcome: 'met' });
  expect(score(fleet(24, ['healthy', 0, 2]))).toMatchObject({ measured: 1, outcome: 'not_shown' });
  expect(score(fleet(23, ['healthy', 0, 50]))).toMatchObject({ measured: null, exposure: 50, outcome: 'not_shown' });
  const failing = (codes) => score(fleet(30, ['healthy', 0, 90], ['unhealthy', 90, 100, { codes }]));
  expect(failing(['health_word'])).toMatchObject({ measured: 0.9, outcome: 'not_shown' });
  expect(failing(['untrackable'])).toMatchObject({ measured: 0.9, outcome: 'missed' });
});

describe('PDOP', () => {
  const { satellites } = new Simulation({ start: hours(0) });
  const orbits = new Map(satellites.map(({ prn, orbit }) => [prn, orbit]));
  const scores = (intervalsOf, length = 24) => {
    const geometry = new Geometry();
    const histories = satellites.map(({ prn }, index) => history(prn, ...intervalsOf(index)));
    for (const roll of rollsOf(histories, period(0, length))) {
      geometry.add(roll, (prn) => satellitePosition(orbits.get(prn), roll.time));
    }
    return geometry.scores();
  };
  const outcomes = (...given: Parameters<typeof scores>) => scores(...given).map(({ outcome }) => outcome);

  test('a whole constellation meets it, but only on a day with no gap', () => {
    expect(scores(() => [['healthy', 0, 24]])).toMatchObject([
      { outcome: 'met', exposure: 24, measured: expect.closeTo(1, 1) },
      { outcome: 'met' },
    ]);
    const gap = [['healthy', 0, 20], ['healthy', 21, 40]]; // prettier-ignore
    expect(outcomes(() => gap, 40)).toEqual(['not_shown', 'not_shown']);
  });

  test('good days do not make up for a bad one, and satellites that were not observed are not blamed', () => {
    const outage = [['healthy', 0, 20], ['unhealthy', 20, 28], ['healthy', 28, 120]]; // prettier-ignore
    const ofHalf = (index) => (index % 2 === 0 ? outage : [['healthy', 0, 120]]);
    expect(outcomes(ofHalf, 120)).toEqual(['missed', 'missed']);
    expect(outcomes((index) => (index < 25 ? ofHalf(index) : []), 48)).toEqual(['not_shown', 'not_shown']);
    expect(scores((index) => (index < 23 ? ofHalf(1) : []))[0]).toMatchObject({ measured: null, exposure: 0 });
  });
});
