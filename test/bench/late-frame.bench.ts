import { expect, test } from 'vitest';
import { DAY_SECONDS, HOUR_SECONDS } from '#gps';
import { type Scenario, simulate, Simulation } from '#simulator';
import { openStore } from '../../libs/store/store.testkit.js';
import { median, report, scaled, seconds, START, UBX_SIGNALS } from './bench.testkit.js';

const TRIALS = scaled(15);
const DAYS = scaled(30, 2);

test('a frame that arrives late', { timeout: 1_800_000 }, async () => {
  const store = await openStore();
  const network: Scenario = { start: START, stations: 12, prns: [9], signals: UBX_SIGNALS };
  const end = START + (DAYS + 1) * DAY_SECONDS;
  const slotsAt = (first: number) => Array.from({ length: TRIALS }, (_, trial) => first + trial * 600);
  const ages = { 'four hours': 4 * HOUR_SECONDS, 'a day': DAY_SECONDS, [`${DAYS} days`]: DAYS * DAY_SECONDS };
  const late = Object.values(ages).flatMap((age) => [...slotsAt(end - age), ...slotsAt(end - age + 300)]);
  const missing = new Set(late);
  const simulation = new Simulation(network);
  for (const batch of simulation.batchesTo(end, 6 * HOUR_SECONDS)) {
    await store.commit(
      batch.filter((each) => each.type !== 'frame' || each.signal !== 'L1CA' || !missing.has(each.time)),
    );
  }

  const cost = async (times: number[], faults: Scenario['faults'] = []) => {
    const taken = [];
    for (const time of times) {
      const slot = simulate({ ...network, start: time - 6, faults }, 6);
      const frame = slot.find((each) => each.type === 'frame' && each.signal === 'L1CA');
      taken.push(await seconds(() => store.commit([frame])));
    }
    return median(taken) * 1000;
  };
  const rows = { 'on time, ms': await cost(Array.from({ length: TRIALS }, (_, trial) => end + 6 * (trial + 1))) };
  for (const [name, age] of Object.entries(ages)) {
    rows[`with ${name} after it, ms`] = await cost(slotsAt(end - age));
    const splitting = slotsAt(end - age + 300);
    rows[`with ${name} after it, splitting an interval, ms`] = await cost(splitting, [{ kind: 'alert_flag', prn: 9 }]);
  }
  const marginal = (await store.history()).filter((each) => 'signal' in each && each.status === 'marginal');
  expect(marginal).toHaveLength(3 * TRIALS);
  report(`One late frame in ${DAYS + 1} days of unbroken history, median of ${TRIALS}`, rows);
});
