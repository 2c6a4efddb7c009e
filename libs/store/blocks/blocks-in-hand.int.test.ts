import { expect, test } from 'vitest';
import { gpsTime, HOUR_SECONDS, toUnixMs } from '#gps';
import { blockKey, stationNumbers } from '#health';
import { byStation, simulate } from '#simulator';
import { eventually } from '../../../test/support/processes.js';
import { readFrames } from '../log/frames.js';
import { assessedHistory, openStore } from '../store.testkit.js';

const START = gpsTime(2400, 10 * HOUR_SECONDS);
const scenario = { start: START, stations: 4, prns: [4, 10], signals: ['L1CA', 'L5'], elevationMask: -90 };
const observations = simulate(scenario, 400);
const files = [...byStation(observations).values()];

const FORMS = [
  ['loose', () => openStore(toUnixMs(START + 900))],
  ['packed', () => openStore()],
];

/** How many stations the log has for a frame that they all received. */
async function stationsInLog({ database }) {
  const [[, copies]] = await readFrames(database, [blockKey(4, 'L1CA', START + 180)]);
  return stationNumbers(copies[0].stations).length;
}

test.each(FORMS)('a projector does not read the %s blocks that it has just written', async (_, open) => {
  const store = await open();
  await store.commit(files[0]);
  await store.projector.tick();
  await store.database.query("UPDATE frame_block SET frames = '\\xff00'");
  await store.commit(files[1]);
  expect(await stationsInLog(store)).toBe(2);
});

test('an import of another time does not displace the blocks of live stations', async () => {
  const store = await openStore(toUnixMs(START + 900));
  await store.commit(files[0]);
  await store.commit(simulate({ ...scenario, start: START - 5 * HOUR_SECONDS }, 60));
  await store.database.query("UPDATE frame_block SET frames = '\\xff00' WHERE blocks IS NULL");
  await store.commit(files[1]);
  expect(await stationsInLog(store)).toBe(2);
});

test.each(FORMS)('two projectors that take turns at the same %s blocks lose nothing', async (_, open) => {
  const store = await open();
  const projectors = [store.projector, store.newProjector()];
  for (const [index, file] of files.entries()) await projectors[index % 2].commit(store.deliver(file));
  expect(await stationsInLog(store)).toBe(4);
  expect(await store.history()).toEqual(assessedHistory(observations));
});

test.each(FORMS)('%s blocks are read again if another wrote while we waited for the lock', async (_, open) => {
  const store = await open();
  const other = store.newProjector();
  // Both know every station, so that each needs the lock only once.
  const [early, late] = [(each) => each.time < START + 100, (each) => each.time >= START + 100];
  await other.commit(store.deliver(observations.filter(early)));
  await store.commit([...observations.filter(early), ...files[0], ...files[1]]);
  const blocker = store.database.createQueryRunner();
  await blocker.startTransaction();
  await blocker.query('SELECT FROM head FOR UPDATE');
  const waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  const commits = [];
  for (const [index, projector] of [other, store.projector].entries()) {
    commits.push(projector.commit(store.deliver(files[2 + index].filter(late))));
    await eventually(async () => (await store.database.query(waiting)).length === commits.length);
  }
  await blocker.rollbackTransaction();
  await blocker.release();
  await Promise.all(commits);
  expect(await stationsInLog(store)).toBe(4);
  expect(await store.history()).toEqual(assessedHistory(observations));
});

test.each(FORMS)('a transaction that fails at its very commit leaves no %s blocks behind', async (_, open) => {
  const store = await open();
  await store.commit(files[0]);
  await store.database.query(`
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'refused'; END $$;
    CREATE CONSTRAINT TRIGGER refusal AFTER INSERT ON station_tally INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse()`);
  await expect(store.commit(files[1])).rejects.toThrow('refused');
  await store.database.query('DROP TRIGGER refusal ON station_tally');
  await store.commit(files[2]);
  expect(await stationsInLog(store)).toBe(2);
  for (const file of files) await store.commit(file);
  expect(await store.history()).toEqual(assessedHistory(observations));
});

test('blocks that were loose when they were last written are packed once their hour is over', async () => {
  const store = await openStore(toUnixMs(START + 900));
  await store.commit([...files[0], ...files[1]]);
  store.clock.ms += 2 * HOUR_SECONDS * 1000;
  await store.commit([...files[2], ...files[3]]);
  expect(await store.database.query('SELECT DISTINCT blocks IS NULL AS loose FROM frame_block')).toEqual([
    { loose: false },
  ]);
  expect(await store.history()).toEqual(assessedHistory(observations));
});

test('frames that retention has dropped do not come back from the blocks in hand', async () => {
  const store = await openStore();
  await store.commit(files[0]);
  await store.projector.prune(START + HOUR_SECONDS);
  const { expired } = await store.commit(files[1]);
  expect(expired).toBe(files[1].filter(({ type }) => type === 'frame').length);
  expect(await store.database.query('SELECT FROM frame_block')).toEqual([]);
});
