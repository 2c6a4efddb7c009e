import { expect, test } from 'vitest';
import { DAY_SECONDS, HOUR_SECONDS, toUnixMs } from '#gps';
import { byStation, type Scenario, simulate, Simulation } from '#simulator';
import { openStore } from '../../libs/store/store.testkit.js';
import { databaseBytes, framesStored, median, report, seconds, START, UBX_SIGNALS } from './bench.testkit.js';

const TRIALS = 15;

test('the size of a database that is filled live', { timeout: 1_800_000 }, async () => {
  const store = await openStore(toUnixMs(START));
  const simulation = new Simulation({ start: START, stations: 100, signals: UBX_SIGNALS });
  const empty = await databaseBytes(store.url);
  while (simulation.time < START + HOUR_SECONDS) {
    const stations = [...byStation(simulation.advanceTo(simulation.time + 6)).values()];
    for (const commit of [0, 1, 2]) {
      store.clock.ms = toUnixMs(simulation.time) + 100 * commit;
      await store.commit(stations.filter((_, index) => index % 3 === commit).flat(), true);
    }
    // Time runs fast here, so this stands in for autovacuum's visit every minute.
    if (simulation.time % 60 === 0) await store.database.query('VACUUM');
  }
  report('Database size after a live hour of 100 stations, three commits to a slot', {
    'bytes for each observation (target under 30)':
      ((await databaseBytes(store.url)) - empty) / (await framesStored(store.url)),
  });
});

test('a frame that arrives late', { timeout: 1_800_000 }, async () => {
  const store = await openStore();
  const network: Scenario = { start: START, stations: 12, prns: [9], signals: UBX_SIGNALS };
  const end = START + 31 * DAY_SECONDS;
  const slotsAt = (first: number) => Array.from({ length: TRIALS }, (_, trial) => first + trial * 600);
  const ages = { 'four hours': 4 * HOUR_SECONDS, 'a day': DAY_SECONDS, '30 days': 30 * DAY_SECONDS };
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
  report(`One late frame in a month of unbroken history, median of ${TRIALS}`, rows);
});
