import { expect, test } from 'vitest';
import { gpsTime, HOUR_SECONDS, toUnixMs } from '#gps';
import { simulate } from '#simulator';
import { readAlmanacClaims, readNextBlockStarts, readReceptions } from '../index.js';
import { assessedHistory, openStore } from '../store.testkit.js';
import { addPutOffTallies } from './tallies.js';

const HOUR = gpsTime(2400, 86_400);
const TABLES = ['frame_block', 'signal_block', 'almanac_block'];

test('packing an hour changes no answer, and a late frame then goes into the packed row', async () => {
  const store = await openStore(toUnixMs(HOUR + HOUR_SECONDS + 400));
  const scenario = { start: HOUR + 2400, stations: 2, prns: [4, 11], elevationMask: -90 };
  const faults = [{ kind: 'health_word', prn: 4, from: HOUR + 2600, to: HOUR + 2800 }] as const;
  const all = simulate({ ...scenario, faults }, 1500);
  const isLate = ({ time }) => time > HOUR + 2900 && time < HOUR + 3200;
  await store.commit(all.filter((each) => !isLate(each)));
  const answers = async () =>
    [
      await store.history(),
      await readReceptions(store.database, HOUR + 3300, HOUR + 3700),
      await readNextBlockStarts(store.database, 4, ['L1CA', 'L5'], { from: HOUR + 3241, to: HOUR + 9000 }, 3),
      await readAlmanacClaims(store.database, { prns: [1, 2, 3, 25], at: HOUR + 3650, seconds: 1000 }),
      await readAlmanacClaims(store.database, { prns: [7], at: HOUR + 3650, seconds: 1200, mostEach: 1 }),
    ].map((answer) =>
      answer
        .map((each) => JSON.stringify(each, (_, value) => (typeof value === 'bigint' ? String(value) : value)))
        .sort(),
    );
  const rowsOfHour = async (table) =>
    store.database.query(`SELECT prn, signal, blocks FROM ${table} WHERE starts < $1`, [HOUR + HOUR_SECONDS]);
  const [before, doubts] = [await answers(), (await store.database.query('SELECT FROM doubt')).length];
  for (const answer of before) expect(answer).not.toEqual([]);
  expect(await store.projector.packHour()).toBeUndefined();

  store.clock.ms += 600_000;
  expect([await store.projector.packHour(), await store.projector.packHour()]).toEqual([HOUR, undefined]);
  expect(await answers()).toEqual(before);
  expect((await store.database.query('SELECT FROM doubt')).length).toBeLessThan(doubts);

  await store.commit(all.filter(isLate));
  expect(await store.history()).toEqual(assessedHistory(all));
  for (const table of TABLES) {
    const rows = await rowsOfHour(table);
    expect(rows.filter(({ blocks }) => blocks === null)).toEqual([]);
    expect(new Set(rows.map(({ prn, signal }) => prn + signal)).size).toBe(rows.length);
  }
});

test("a large network's counts are put off, and are whole after a rebuild that comes first", async () => {
  const store = await openStore();
  const observations = simulate({ start: HOUR, stations: 400, prns: [4], elevationMask: -90 }, 12);
  const counted = async () => (await store.database.query('SELECT sum(accepted)::int FROM station_tally'))[0].sum;
  await store.commit(observations);
  expect(await counted()).toBeNull();
  await store.projector.rebuild();
  await addPutOffTallies(store.database);
  expect(await counted()).toBe(observations.filter(({ type }) => type === 'frame').length);
});
