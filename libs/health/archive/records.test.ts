import { expect, test } from 'vitest';
import { orbitFromBroadcast, REFERENCE_A } from '#gps';
import {
  cnavSet,
  framesOf,
  HEALTHY,
  lnavSet,
  marginal,
  PRN,
  START,
  times,
  unhealthy,
  verdictAt,
} from '../given.testkit.js';
import type { Observation, RecordRead } from '../model/observations.js';

function record(seconds: number, values: Partial<RecordRead> & { toe?: number } = {}): RecordRead {
  const orbit = orbitFromBroadcast({ toe: values.toe ?? 7200, a: REFERENCE_A }, START);
  const period = { time: START + seconds, fitEnd: START + 10_800 };
  return {
    type: 'record',
    station: 'file',
    prn: PRN,
    message: 'LNAV',
    health: 0,
    uraIndices: [0],
    orbit,
    ...period,
    ...values,
  };
}

const l1caAt = (seconds: number, ...observations: Observation[]) =>
  verdictAt(observations, 'signal:L1CA', START + seconds);

test('a record is evidence from its transmission until the end of its fit', () => {
  expect([-1, 0, 10_799, 10_800].map((seconds) => l1caAt(seconds, record(0)).status)).toEqual([
    ...['unknown', 'healthy', 'healthy', 'unknown'],
  ]);
});

test('the next record ends it for good', () => {
  expect(l1caAt(700, record(0), record(60, { health: 63, toe: 7184, fitEnd: START + 600 })).status).toBe('unknown');
});

test('of two records at one time the worse wins', () => {
  const verdict = l1caAt(0, record(0), record(0, { health: 63, station: 'other' }));
  expect(verdict).toMatchObject({ ...unhealthy('health_word'), basis: 'archive', stations: ['other'] });
});

test('an old healthy set that is repeated does not hide the unhealthy one sent since', () => {
  const outage = [record(0), record(60, { health: 63, toe: 7184 }), record(120)];
  expect(l1caAt(130, ...outage).status).toBe('unhealthy');
  expect(l1caAt(200, ...outage, record(180, { toe: 7168 })).status).toBe('healthy');
});

test('a CNAV record speaks for L2C and L5, with its alert flag and URA', () => {
  const cnav = [record(0, { message: 'CNAV', health: 1, alert: true, uraIndices: [0, -16] })];
  expect(verdictAt(cnav, 'signal:L2C', START)).toMatchObject(marginal('alert_flag', 'ura_index'));
  expect(verdictAt(cnav, 'signal:L5', START)).toMatchObject(unhealthy('carrier_health_bit'));
  expect(verdictAt(cnav, 'carrier:L1', START).status).toBe('unknown');
  const sound = [record(0, { message: 'CNAV', health: 1 })];
  expect(verdictAt(sound, 'carrier:L1', START)).toMatchObject({ ...HEALTHY, basis: 'archive' });
});

test('frames outrank a record only where they give a verdict', () => {
  const both = [record(0, { health: 63 }), ...framesOf('L1CA', lnavSet())];
  expect([12, 18, 150].map((seconds) => l1caAt(seconds, ...both).status)).toEqual([
    'unhealthy',
    'healthy',
    'unhealthy',
  ]);
});

test.each([100, 170, 180, 310])('a record sent at %i s says nothing healthy of L5 while L2C sets its bit', (sentAt) => {
  // The last type 10 of the first block ends at 156 s. The last frame ends at 288 s, and its verdict holds for 120 s.
  const both = [...framesOf('L2C', times(6, ...cnavSet({ health: 1 }))), record(sentAt, { message: 'CNAV' })];
  const statuses = [sentAt, sentAt + 5, 407, 408].map(
    (seconds) => verdictAt(both, 'signal:L5', START + seconds).status,
  );
  expect(statuses).toEqual(['unknown', 'unknown', 'unknown', sentAt === 310 ? 'healthy' : 'unknown']);
});

test('a clear carrier bit hides no unhealthy record', () => {
  const both = [record(0, { health: 63 }), ...framesOf('L5', cnavSet())];
  expect(verdictAt(both, 'carrier:L1', START + 30)).toMatchObject({ ...unhealthy('health_word'), basis: 'archive' });
});

test("a SEM code rules out a signal that a record speaks for, but not one's own frames", () => {
  const sem: Observation = {
    type: 'almanac',
    station: 'file',
    format: 'SEM',
    time: START,
    entries: [{ prn: PRN, configuration: 2 }],
  };
  const cnav = record(0, { message: 'CNAV', health: 1 });
  expect(verdictAt([sem, cnav], 'carrier:L5', START + 30).status).toBe('not_applicable');
  expect(verdictAt([sem, cnav, ...framesOf('L5', cnavSet())], 'carrier:L5', START + 30)).toMatchObject(HEALTHY);
});
