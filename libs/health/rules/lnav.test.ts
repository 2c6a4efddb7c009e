import { test } from 'vitest';
import { given, HEALTHY, lnavSet, marginal, missed, subframe, times, together, unhealthy } from '../given.testkit.js';

const healthy = given('L1CA', lnavSet());

test('every health word', () => {
  for (let health = 0; health < 64; health++) {
    const bad = health >= 32 || health === 0b00010 || health === 0b11100;
    given('L1CA', lnavSet({ health })).expectVerdict(
      health === 0 ? HEALTHY : (bad ? unhealthy : marginal)('health_word'),
    );
  }
});

test('five successive words fail parity, within or across subframes', () => {
  healthy.when(subframe(1, {}, [3, 4, 5, 6, 8, 9, 10])).expectVerdict(HEALTHY);
  healthy.when(subframe(1, {}, [3, 4, 5, 6, 7])).expectVerdict(unhealthy('parity_failure'));
  healthy.when(subframe(1, {}, [8, 9, 10]), subframe(2, {}, [1, 2])).expectVerdict(unhealthy('parity_failure'));
  healthy.when(subframe(1, {}, [8, 9, 10]), missed, subframe(3, {}, [1, 2])).expectVerdict(HEALTHY);
});

test('a word that some station has intact has not failed', () => {
  healthy.when(together(subframe(1, {}, [1, 2, 3, 4, 5]), subframe(1, {}, [4, 5, 6, 7, 8]))).expectVerdict(HEALTHY);
});

test('IODE is compared with the low eight bits of IODC', () => {
  given('L1CA', times(3, ...lnavSet({ iodc: 512 + 77 }))).expectVerdict(HEALTHY);
  healthy.when(times(2, ...lnavSet({ iodc: 78 }))).expectVerdict(unhealthy('iode_iodc_mismatch'));
});

test('every URA index, under both profiles', () => {
  for (let uraIndex = 0; uraIndex < 16; uraIndex++) {
    given('L1CA', lnavSet({ uraIndex })).expectVerdict(uraIndex === 15 ? marginal('ura_index') : HEALTHY);
    given('L1CA', lnavSet({ uraIndex }), 'sps-ps').expectVerdict(uraIndex >= 8 ? marginal('ura_index') : HEALTHY);
  }
});
