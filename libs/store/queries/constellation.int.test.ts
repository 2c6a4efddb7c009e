import { expect, onTestFinished, test } from 'vitest';
import { DAY_SECONDS, gpsTime } from '#gps';
import { SUBJECTS } from '#health';
import { connectDatabase, migrate } from '#service/database';
import { createDatabase } from '../../../test/support/postgres.js';
import { Catalogue } from './catalogue.js';
import { readConstellation } from './constellation.js';
import { inSnapshot } from '../database/snapshot.js';

const MIDDLE = gpsTime(2329, 0);
const PRNS = [1, 2, 3, 4];

test('the state at a time reads no more rows when more history lies around it', async () => {
  const stored = await createDatabase();
  const database = await connectDatabase({ url: stored.url }, 30_000);
  onTestFinished(() => database.destroy().then(stored.drop));
  await migrate(database);

  /** Two passes a day either side of the middle. L5 is never healthy, so a search for its last health finds none. */
  const storeDays = (days) =>
    database.query(
      `INSERT INTO health_interval (prn, subject, starts, ends, status, basis, reasons, decided_by, stations, joined, known_from, changed_at)
       SELECT prn, subject, starts, starts + 20000, CASE WHEN subject LIKE '%L5' THEN 'unhealthy' ELSE 'healthy' END,
         'observed', '[]', '[]', '{}', '{}', 'epoch', 'epoch'
       FROM generate_series($1::int, $2::int, ${DAY_SECONDS / 2}) AS starts, unnest($3::int[]) AS prn, unnest($4::text[]) AS subject
       ON CONFLICT DO NOTHING`,
      [MIDDLE - days * DAY_SECONDS, MIDDLE + days * DAY_SECONDS, PRNS, SUBJECTS],
    );
  const rowsRead = (knownAt) =>
    inSnapshot(database, async (sql) => {
      const count = async () => {
        const [{ rows }] = await sql.query(
          "SELECT (seq_tup_read + idx_tup_fetch)::int AS rows FROM pg_stat_xact_user_tables WHERE relname = 'health_interval'",
        );
        return rows;
      };
      const before = await count();
      const { satellites } = await readConstellation(sql, new Catalogue(), {
        at: MIDDLE + 60,
        knownAt,
        now: Date.now(),
      });
      expect(satellites[0].carriers).toMatchObject({ L1: { status: 'healthy' }, L5: { status: 'unhealthy' } });
      return (await count()) - before;
    });

  const costs = [];
  for (const days of [18, 180]) {
    await storeDays(days);
    await database.query('ANALYZE health_interval');
    costs.push([await rowsRead(undefined), await rowsRead(new Date(1000))]);
  }
  const [short, long] = costs;
  expect(Math.min(...short)).toBeGreaterThanOrEqual(PRNS.length * SUBJECTS.length);
  long.forEach((rows, index) => expect(rows).toBeLessThanOrEqual(2 * short[index]));
});
