import { expect, test } from 'vitest';
import { gpsTime } from '#gps';
import { recordOf } from '../../../apps/api/api.testkit.js';
import { assessedHistory, openStore } from '../store.testkit.js';

const START = gpsTime(2400, 0);

/** Sixteen days of four satellites, with an outage in every tenth set. */
const ARCHIVE = Array.from({ length: 192 }, (_, set) =>
  [3, 9, 17, 30].map((prn) => recordOf(prn, START + set * 7200, { health: set % 10 === prn % 10 ? 63 : 0 })),
).flat();

const reversed = (fields) => Object.fromEntries(Object.entries(fields).reverse());

test('a large commit reads its own records together with those stored before, and stores a repeat once', async () => {
  const store = await openStore();
  await store.commit(ARCHIVE.filter((_, index) => index % 3 === 0));
  // Each comes twice, in one statement or in two, and not always with its keys in one order.
  const again = ARCHIVE.toReversed().map((record) => reversed({ ...record, orbit: reversed(record.orbit) }));
  await store.commit([...ARCHIVE, ...again]);

  const history = await store.history();
  expect(history).toEqual(assessedHistory(ARCHIVE));
  expect(new Set(history.map(({ status }) => status))).toEqual(new Set(['healthy', 'unhealthy']));
  expect(await store.database.query('SELECT count(*)::int FROM record')).toEqual([{ count: ARCHIVE.length }]);

  const sets = () => store.database.query('SELECT * FROM broadcast_set ORDER BY prn, starts, known_from');
  const [setsBefore, feedBefore] = [await sets(), await store.feed()];
  await store.commit(again);
  await store.projector.rebuild();
  expect([await sets(), await store.feed()]).toEqual([setsBefore, feedBefore]);
});
