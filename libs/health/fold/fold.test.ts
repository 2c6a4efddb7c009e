import { describe, expect, test } from 'vitest';
import { cnav2Subframe2, sealCnav2, SUBFRAME_2_OFFSET, WORD_MASK, zeroBits } from '#gps';
import {
  by,
  cnavSet,
  failed,
  framesOf,
  given,
  HEALTHY,
  message,
  missed,
  type Slot,
  START,
  times,
  together,
  unhealthy,
  unknown,
  verdictAt,
} from '../given.testkit.js';

const healthy = given('L5', cnavSet());
const bad = message(10, { health: 1 });

describe('bad news at once, good news whole', () => {
  test('a signal is unknown until a whole set has arrived', () => {
    given('L5', [message(10), message(11)])
      .expectVerdict(unknown('incomplete_data'))
      .when(message(30))
      .expectVerdict(HEALTHY);
  });

  test('a condition shows without one', () => {
    given('L5', [bad]).expectVerdict(unhealthy('carrier_health_bit'));
  });

  test('a clear bit speaks for another carrier only once its set is whole', () => {
    given('L5', [message(10)]).expectVerdict({ status: 'unknown' }, 'carrier:L1');
    const clearing = given('L5', cnavSet({ health: 4 })).when(message(10, { toe: 5100 }));
    clearing.expectVerdict({ status: 'unhealthy' }, 'carrier:L1');
    const whole = clearing.when(message(11, { toe: 5100 }), message(30, { toc: 5100 }));
    whole.expectVerdict({ status: 'healthy', basis: 'reported' }, 'carrier:L1');
  });
});

describe('silence', () => {
  test('a verdict holds for 120 s, and the signal then starts afresh', () => {
    const silent = healthy
      .when(times(19, missed))
      .expectVerdict(HEALTHY)
      .when(missed)
      .expectVerdict(unknown('not_observed'));
    silent.when(message(10)).expectVerdict(unknown('incomplete_data'));
  });

  test('failures that never make an alarm do not keep a signal healthy', () => {
    healthy.when(times(5, failed, failed, failed, failed, missed)).expectVerdict(unknown('incomplete_data'));
  });

  test('nor do they clear bad news', () => {
    healthy.when(bad, times(5, failed, failed, failed, failed, missed)).expectVerdict(unhealthy('carrier_health_bit'));
  });
});

describe('one frame for each slot', () => {
  test('most stations win, however many copies the others send', () => {
    const slot = together(by(['A', 'A', 'A'], bad), by(['B', 'C'], message(10)));
    healthy.when(slot).expectVerdict(HEALTHY);
  });

  test.each([
    ['its own health bit', bad, 'signal:L5'],
    ["another carrier's bit", message(10, { health: 4 }), 'carrier:L1'],
  ] as const)('on a tie the worse reading wins: %s', (_, worse, subject) => {
    const verdict = { status: 'unhealthy', stations: ['B'], confirmed: false };
    healthy.when(together(message(10), by(['B'], worse))).expectVerdict(verdict, subject);
  });

  test('one valid copy outweighs any number of failed ones', () => {
    healthy
      .when(times(8, together(by(['B', 'C'], failed), message(15))))
      .expectVerdict({ ...HEALTHY, stations: ['A'] });
  });

  test('a station that only hears the recovery does not confirm the alarm', () => {
    const alarm = healthy.when(times(5, failed), by(['A', 'B'], message(10)));
    alarm.expectVerdict({ ...unhealthy('crc_failure'), stations: ['A'], confirmed: false });
  });

  test('a mislabelled frame is not judged', () => {
    const frames = framesOf('L5', [...cnavSet(), bad]);
    const mislabelled = frames.with(4, { ...frames[4], mislabelled: 'prn' } as never);
    expect(verdictAt(mislabelled, 'signal:L5', START + 30)).toMatchObject(HEALTHY);
  });
});

describe('L1C', () => {
  const frameOf =
    (bits: number[]): Slot =>
    () => [{ bits, stations: ['A'] }];
  const frame = (l1cHealth: number) => {
    const bits = zeroBits(883);
    cnav2Subframe2.write(bits, { weekNumber: 2400, toe: 5400, l1cHealth }, SUBFRAME_2_OFFSET);
    return frameOf(sealCnav2(bits));
  };

  test('follows its health bit', () => {
    given('L1C', [frame(0)])
      .expectVerdict(HEALTHY)
      .when(frame(1))
      .expectVerdict(unhealthy('l1c_health_bit'));
  });

  test('the default message is no health bit, and in the end no evidence of health', () => {
    // Subframe 2 begins at bit 10, so the even positions hold the ones.
    const filler = frameOf(sealCnav2(zeroBits(883).fill(WORD_MASK / 3, 0, 21)));
    given('L1C', [frame(0), filler])
      .expectVerdict(HEALTHY)
      .when(times(7, filler))
      .expectVerdict(unknown('incomplete_data'));
  });
});

test('an interval names the frames and bits that decided it', () => {
  healthy.when(bad, message(11)).expectVerdict({
    from: '2026-01-04T01:00:12Z',
    decidedBy: [{ signal: 'L5', time: '2026-01-04T01:00:12Z', bits: [[54, 1]] }],
    evidence: '/v1/satellites/9/frames?signal=L5&from=2026-01-04T01:00:12Z&to=2026-01-04T01:00:13Z',
  });
});
