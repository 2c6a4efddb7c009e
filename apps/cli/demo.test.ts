import { expect, test } from 'vitest';
import { fromUnixMs, gpsTime, HOUR_SECONDS } from '#gps';
import { Assessment, classifyOutage, foldNotices } from '#health';
import { RangingAssessment } from '#ranging';
import { alarmsIn } from '../../libs/ranging/ranging.testkit.js';
import { troubles } from '../../libs/simulator/judged.testkit.js';
import { DemoNetwork, runDemo } from './demo.js';
import { demoForecasts } from './simulation/demo-notices.js';
import { demoOutages, demoScenario } from './simulation/demo-schedule.js';

const START = gpsTime(2450, 0);

test('a restart repeats exactly the frames and notices that an unbroken run gave', () => {
  const unbroken = new DemoNetwork(START + 1500);
  const restart = START + 5100;
  const digest = (network) =>
    network
      .advanceTo(restart + 120)
      .observations.filter(({ type }) => type !== 'position')
      .map((each) => JSON.stringify(each))
      .join();
  for (let time = unbroken.time + 600; time <= restart; time += 600) unbroken.advanceTo(time);
  expect(digest(new DemoNetwork(restart)) === digest(unbroken)).toBe(true);
});

test('four hours show each planned fault and nothing else, and the notices explain the outages', () => {
  const end = START + 4 * HOUR_SECONDS;
  const network = new DemoNetwork(START);
  const assessment = new Assessment();
  const ranges = new RangingAssessment();
  while (network.time < end) {
    const { observations, ranging } = network.advanceTo(network.time + 600);
    assessment.add(observations);
    ranges.observe(observations);
    for (const epoch of ranging) ranges.add(epoch);
  }
  const result = assessment.finish();

  const found = troubles(result).filter(({ what }) => !what.endsWith('L5 unhealthy carrier_health_bit'));
  const planned = demoScenario(START, end).faults.filter(({ prn, from }) => prn && from >= START && from < end);
  const matches = (fault, { what, from }) =>
    parseInt(what) === fault.prn && from >= fault.from && from < fault.to + 120;
  expect(found.filter((trouble) => !planned.some((fault) => matches(fault, trouble)))).toEqual([]);
  const unseen = planned.filter((fault) => !found.some((trouble) => matches(fault, trouble)));
  expect(new Set(unseen.map(({ kind }) => kind))).toEqual(new Set(['orbit_jump', 'clock_ramp']));
  const alarms = alarmsIn(ranges.finish(result));
  expect(alarms.filter(({ prn, from }) => !unseen.some((fault) => matches(fault, { what: `${prn}`, from })))).toEqual(
    [],
  );
  for (const { prn } of unseen) expect(alarms).toContainEqual(expect.objectContaining({ prn, state: 'faulted' }));

  const chains = foldNotices([...demoForecasts(START), ...result.notices]);
  const kinds = demoOutages(START, end - 1).map(({ satellite: { prn } }) => {
    const interval = result.intervals.find((each) => each.prn === prn && each.status === 'unhealthy');
    return classifyOutage({ ...interval, carrier: 'L1' }, chains).kind;
  });
  expect(kinds.sort()).toEqual(['scheduled', 'unscheduled']);
  expect(chains.filter(({ state }) => state === 'forecast').length).toBeGreaterThan(0);
});

test('the present comes first, live frames do not wait for the history, and an abort ends the feed', async () => {
  const stop = new AbortController();
  const deliveries = [];
  const { promise: liveSeen, resolve } = withResolver();
  const sink = {
    async publish([delivery]) {
      deliveries.push(delivery);
      if (delivery.live) resolve();
      else if (deliveries.length > 1) await liveSeen.then(() => stop.abort());
    },
  };
  await runDemo(sink, stop.signal);

  const age = ({ receivedAt, observations }) => fromUnixMs(receivedAt) - observations.findLast(({ time }) => time).time;
  expect(age(deliveries[0])).toBeLessThan(60);
  expect(age(deliveries.find(({ live }) => live))).toBeGreaterThanOrEqual(0);
  expect(age(deliveries.findLast(({ live }) => !live))).toBeGreaterThan(3 * HOUR_SECONDS);
  expect(deliveries[0].observations.every(({ station }) => station.startsWith('simulated-'))).toBe(true);
});

test('a sink that fails ends the feed with its error', async () => {
  let calls = 0;
  const sink = { publish: async () => (calls++ > 0 ? Promise.reject(new Error('disk full')) : undefined) };
  await expect(runDemo(sink, new AbortController().signal)).rejects.toThrow('disk full');
});

function withResolver() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}
