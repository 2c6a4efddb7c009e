import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { foldNotices } from './chains.js';
import { classifyOutage, type UnhealthyPeriod } from './classify.js';
import { hours, notice } from './notices.testkit.js';

const forecast = notice(1, 'FCSTMX', { issued: 0, start: 100, stop: 112 });
const rescheduled = notice(2, 'FCSTRESCD', { cites: 1, issued: 90, start: 200, stop: 212 });
const extended = notice(3, 'FCSTEXTD', { cites: 2, issued: 211, start: 212 });
const summary = notice(4, 'FCSTSUMM', { cites: 3, issued: 1, start: 201, stop: 220 });

function classify(notices, from: number, to: number, more: Partial<UnhealthyPeriod> = {}) {
  const period = {
    prn: 5,
    carrier: 'L1',
    reasons: [{ code: 'health_word' }],
    from: hours(from),
    to: hours(to),
  } as const;
  return classifyOutage({ ...period, ...more }, foldNotices(notices));
}

describe('a chain', () => {
  test('folds into one outage in any order, with repeats', () => {
    const all = [forecast, rescheduled, extended, summary];
    fc.assert(
      fc.property(fc.shuffledSubarray([...all, ...all], { minLength: 8 }), (notices) => {
        expect(foldNotices(notices)).toEqual([
          {
            number: 2030001,
            state: 'ended',
            prn: 5,
            svn: 50,
            from: hours(201),
            to: hours(220),
            scheduled: true,
            notices: all,
          },
        ]);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test('keeps its start and loses its end when extended', () => {
    expect(foldNotices([forecast, rescheduled, extended])).toMatchObject([
      { state: 'open', from: hours(200), to: undefined },
    ]);
  });

  test('is not closed by a notice for another satellite', () => {
    const stray = { ...notice(2, 'FCSTCANC', { cites: 1, start: 100 }), prn: 6 };
    expect(foldNotices([forecast, stray]).map(({ state }) => state)).toEqual(['forecast', 'cancelled']);
  });
});

describe('an unhealthy period', () => {
  test('is scheduled from exactly 48 hours of notice', () => {
    const issuedAt = (issued) => [notice(1, 'FCSTDV', { issued, start: 100, stop: 112 })];
    expect(classify(issuedAt(52), 101, 105)).toEqual({ kind: 'scheduled', nanu: 2030001 });
    expect(classify(issuedAt(52.5), 101, 105)).toEqual({ kind: 'unscheduled', nanu: 2030001 });
  });

  test('is unscheduled if it began well before its window, or was moved at short notice', () => {
    expect(classify([forecast], 90, 105).kind).toBe('unscheduled');
    const moved = notice(2, 'FCSTRESCD', { cites: 1, issued: 60, start: 70, stop: 80 });
    expect(classify([forecast, moved], 71, 75)).toEqual({ kind: 'unscheduled', nanu: 2030002 });
  });

  test('is unannounced outside the window, on another PRN, or in a window that was given up', () => {
    const cancelled = notice(2, 'FCSTCANC', { cites: 1, start: 100 });
    expect(classify([forecast], 113, 115)).toEqual({ kind: 'unannounced', nanu: null });
    expect(classify([forecast], 101, 105, { prn: 6 }).kind).toBe('unannounced');
    expect(classify([forecast, cancelled], 101, 105).kind).toBe('unannounced');
    expect(classify([forecast, rescheduled], 101, 105).kind).toBe('unannounced');
  });

  test('is not explained by an open notice once the satellite has come back', () => {
    const open = notice(1, 'UNUSUFN', { issued: 11, start: 10 });
    expect(classify([open], 500, 510, { lastHealthy: hours(10) })).toEqual({ kind: 'unscheduled', nanu: 2030001 });
    expect(classify([open], 500, 510, { lastHealthy: hours(500) }).kind).toBe('unannounced');
    expect(classify([open, notice(2, 'USABINIT', { start: 400 })], 500, 510).kind).toBe('unannounced');
    expect(classify([open], 20_000, 20_010).kind).toBe('unannounced');
  });

  test('on L5 is pre-operational unless L5 has been healthy, has an alarm, or lies within a notice', () => {
    const l5 = { carrier: 'L5', reasons: [{ code: 'carrier_health_bit' }] } as const;
    expect(classify([forecast], 0, 1000, l5)).toEqual({ kind: 'pre_operational', nanu: null });
    expect(classify([forecast], 101, 105, l5).kind).toBe('scheduled');
    expect(classify([], 5, 9, { ...l5, lastHealthy: hours(5) }).kind).toBe('unannounced');
    expect(classify([], 5, 9, { ...l5, reasons: [{ code: 'untrackable' }] }).kind).toBe('unannounced');
  });
});
