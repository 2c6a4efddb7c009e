import { describe, expect, test } from 'vitest';
import {
  cnavSet,
  failed,
  given,
  HEALTHY,
  marginal,
  message,
  missed,
  times,
  TOE,
  unhealthy,
  unknown,
} from '../given.testkit.js';

describe.each(['L5', 'L2C'] as const)('%s', (signal) => {
  const healthy = given(signal, cnavSet());

  test('the fifth successive CRC failure raises an alarm', () => {
    healthy.when(times(4, failed)).expectVerdict(HEALTHY).when(failed).expectVerdict(unhealthy('crc_failure'));
  });

  test('a missed slot ends a run of failures', () => {
    healthy.when(times(4, failed), missed, times(4, failed)).expectVerdict(HEALTHY);
  });

  test('an alarm lasts until a whole set has arrived after it', () => {
    const recovering = healthy.when(times(5, failed), message(10), message(11)).expectVerdict(unhealthy('crc_failure'));
    recovering.when(message(30)).expectVerdict(HEALTHY);
  });

  test('a toe outside its curve fit raises an alarm at once', () => {
    healthy.when(message(11, { toe: TOE + 7200 })).expectVerdict(unhealthy('toe_not_current'));
  });

  test('a toc that differs raises an alarm only past one interval', () => {
    const differing = healthy.when(message(30, { toc: 5100 }), message(15), message(10), message(11), message(15));
    differing
      .expectVerdict(HEALTHY)
      .when(message(15))
      .expectVerdict({
        ...unhealthy('toe_toc_mismatch'),
        details: [{ detail: expect.stringContaining('toe of type 10 is 5400, toe of type 11 is 5400, toc is 5100') }],
      });
  });

  test('missed messages alone never make a cutover an alarm', () => {
    const next = { toe: 5100, toc: 5100, top: 600 };
    const round = [message(10, next), missed, message(30, next), message(15)];
    healthy
      .when(times(2, ...round))
      .expectVerdict(HEALTHY)
      .when(times(8, ...round))
      .expectVerdict(unknown('incomplete_data'));
  });

  test('a top that stays different raises an alarm', () => {
    healthy
      .when(times(3, message(10), message(11), message(30, { top: 900 })))
      .expectVerdict(unhealthy('top_mismatch'));
  });

  test('constant bits raise an alarm, and are not read for fields', () => {
    healthy.when(message(10, { weekNumber: 0, toe: 0, top: 0, alert: 1 })).expectVerdict(unhealthy('constant_bits'));
  });

  test('a wrong preamble under a good CRC raises an alarm, and its carrier bits are not believed', () => {
    const corrupt = healthy.when(message(10, { preamble: 0x8a, health: 7 })).expectVerdict(unhealthy('bad_preamble'));
    corrupt.expectVerdict({ status: 'unknown' }, 'carrier:L1');
  });

  test('type 0 is marginal only in lieu of a part of the set', () => {
    healthy.when(times(3, message(10), message(11), message(30), message(0))).expectVerdict(HEALTHY);
    healthy.when(message(10), message(0)).expectVerdict(marginal('default_data'));
  });

  test('the alert flag counts in the latest message only', () => {
    healthy
      .when(message(15, { alert: 1 }))
      .expectVerdict(marginal('alert_flag'))
      .when(message(15))
      .expectVerdict(HEALTHY);
  });

  test.each(['uraEdIndex', 'uraNed0Index'])('every value of %s, under both profiles', (field) => {
    for (let index = -16; index <= 15; index++) {
      const set = cnavSet({ [field]: index });
      given(signal, set).expectVerdict(index === 15 || index === -16 ? marginal('ura_index') : HEALTHY);
      given(signal, set, 'sps-ps').expectVerdict(index >= 8 || index === -16 ? marginal('ura_index') : HEALTHY);
    }
  });

  test('every value of the three health bits', () => {
    for (let health = 0; health < 8; health++) {
      // Only a signal that is itself healthy vouches for another carrier.
      const clear = health & (signal === 'L5' ? 1 : 2) ? unknown('not_observed') : HEALTHY;
      const verdictOf = (bit: number) => (health & bit ? unhealthy('carrier_health_bit') : clear);
      given(signal, cnavSet({ health }))
        .expectVerdict(verdictOf(signal === 'L5' ? 1 : 2))
        .expectVerdict(verdictOf(4), 'carrier:L1')
        .expectVerdict(verdictOf(2), 'carrier:L2')
        .expectVerdict(verdictOf(1), 'carrier:L5');
    }
  });

  test('the reasons are all the conditions of the winning rank', () => {
    const both = given(signal, cnavSet({ alert: 1, uraEdIndex: 15, uraNed0Index: 15 }));
    both
      .expectVerdict(marginal('alert_flag', 'ura_index'))
      .when(times(5, failed))
      .expectVerdict(unhealthy('crc_failure'));
  });
});
