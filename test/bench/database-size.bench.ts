import { expect, test } from 'vitest';
import { DAY_SECONDS, HOUR_SECONDS, toUnixMs } from '#gps';
import { byStation, Simulation } from '#simulator';
import { openStore } from '../../libs/store/store.testkit.js';
import { atMost, framesStored, report, scaled, START, UBX_SIGNALS } from './bench.testkit.js';

type Store = Awaited<ReturnType<typeof openStore>>;

/** Records the next stretch of time, and returns how many frames it had. */
type Filler = (store: Store, simulation: Simulation, seconds: number) => Promise<number>;

const countFrames = (observations) => observations.filter(({ type }) => type === 'frame').length;

const imported: Filler = async (store, simulation, seconds) => {
  let frames = 0;
  store.clock.ms = Math.max(store.clock.ms, toUnixMs(START + DAY_SECONDS));
  for (const batch of simulation.batchesTo(simulation.time + seconds, 900)) {
    store.clock.ms += 1000;
    await store.commit(batch);
    frames += countFrames(batch);
    if (simulation.time % HOUR_SECONDS === 0) await store.database.query('VACUUM');
  }
  return frames;
};

const live: Filler = async (store, simulation, seconds) => {
  let frames = 0;
  for (const slot of simulation.batchesTo(simulation.time + seconds, 6)) {
    const stations = [...byStation(slot).values()];
    for (let commit = 0; commit < Math.min(3, stations.length); commit++) {
      store.clock.ms = toUnixMs(simulation.time) + 100 * commit;
      await store.commit(stations.filter((_, index) => index % 3 === commit).flat(), true);
    }
    frames += countFrames(slot);
    // Time runs fast here, so this stands in for autovacuum's visit every minute.
    if (simulation.time % 60 !== 0) continue;
    await store.projector.packHour();
    await store.database.query('VACUUM');
  }
  return frames;
};

/** With their indexes, partitions and dead rows. */
async function tableBytes({ database }: Store): Promise<Map<string, number>> {
  const rows = await database.query(
    `SELECT coalesce(pg_partition_root(oid), oid)::regclass::text AS name, sum(pg_total_relation_size(oid))::float AS bytes
     FROM pg_class WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace GROUP BY 1`,
  );
  return new Map(rows.map(({ name, bytes }) => [name, bytes]));
}

/** By then a whole hour has been packed, and the room that it leaves is used again. */
const WARM_UP_SECONDS = 1.5 * HOUR_SECONDS;

/** In GB a year. The warm-up leaves out what an empty database grows by only once. */
async function measure(stations: number, fill: Filler, hours: number) {
  const start = START + 0.75 * HOUR_SECONDS;
  const store = await openStore(toUnixMs(start));
  const simulation = new Simulation({ start, stations, signals: UBX_SIGNALS });
  const seconds = HOUR_SECONDS * scaled(hours);
  let frames = await fill(store, simulation, WARM_UP_SECONDS);
  const before = await tableBytes(store);
  frames += await fill(store, simulation, seconds);
  expect(await framesStored(store.url)).toBe(frames);
  const tables = [...(await tableBytes(store))]
    .map(
      ([name, bytes]) => [name, ((bytes - (before.get(name) ?? 0)) / 1e9) * ((365 * DAY_SECONDS) / seconds)] as const,
    )
    .sort(([, a], [, b]) => b - a);
  return {
    title: `${stations} stations, ${seconds / HOUR_SECONDS} hours`,
    total: tables.reduce((sum, [, gigabytes]) => sum + gigabytes, 0),
    largest: Object.fromEntries(tables.slice(0, 14)),
  };
}

test.each([
  ['imported', imported, 6],
  ['live', live, 1],
])('database growth, %s', { timeout: 3_600_000 }, async (name, fill, hours) => {
  const totals = [];
  for (const stations of [1, 12, 100]) {
    const { title, total, largest } = await measure(stations, fill, hours);
    report(`GB a year by table, ${name}, ${title}`, largest);
    totals.push(total);
  }
  const [one, twelve, hundred] = totals;
  report(`GB a year, ${name}`, {
    '1 station': one,
    '12 stations': atMost(10, twelve),
    '100 stations': hundred,
    '100 stations as a multiple of 12': atMost(2, hundred / twelve),
  });
});
