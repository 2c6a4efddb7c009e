import type { DataSource } from 'typeorm';
import { fromUnixMs, type GpsTime } from '#gps';
import { type Period, type SiteMap } from '#health';
import { readSiteMap } from './site-maps.js';
import type { StoredIntervals } from './stored-intervals.js';
import { type Head, HeadEntity } from '../database/entities.js';
import { REVISION_CHANNEL } from '../database/revision-listener.js';
import { columns, query, type Sql } from '../database/sql.js';

/** One transaction of the projection. Only one runs at a time, so its stamps and cursors follow commit order. */
export class Revision {
  /** Set by whatever changes an answer. */
  changed = false;
  /** The periods in which each satellite's history must be composed again. */
  readonly stale = new Map<number, Period[]>();
  /** How the intervals that grew in place stood before, by id. */
  readonly grown = new Map<string, { readonly ends: GpsTime; readonly stations: number }>();

  constructor(
    readonly sql: Sql,
    readonly head: Head,
    readonly recordedAt: Date,
    readonly intervals: StoredIntervals,
    /** Whatever changes the sites replaces it. */
    public siteMap: SiteMap,
  ) {}

  /** Changes up to this time have taken effect. It never goes back, even if the wall clock does. */
  get present(): GpsTime {
    const { latest, publishedUntil } = this.head;
    return Math.max(Math.floor(fromUnixMs(this.recordedAt.getTime())), latest ?? 0, publishedUntil ?? 0);
  }

  markStale(prn: number, period: Period): void {
    const periods = this.stale.get(prn);
    if (periods) periods.push(period);
    else this.stale.set(prn, [period]);
    this.changed = true;
  }

  noteEvidence(time: GpsTime): void {
    this.head.latest = Math.max(this.head.latest ?? time, time);
  }
}

export function revise<T>(
  database: DataSource,
  now: () => number,
  intervals: StoredIntervals,
  work: (revision: Revision) => Promise<T>,
): Promise<T> {
  return database
    .transaction('READ COMMITTED', async (sql) => {
      const heads = sql.getRepository(HeadEntity);
      const head = await heads.createQueryBuilder().setLock('pessimistic_write').getOneOrFail();
      const revision = new Revision(
        sql,
        head,
        new Date(Math.max(now(), (head.recordedAt?.getTime() ?? 0) + 1)),
        intervals,
        await readSiteMap(sql, head),
      );
      head.publishedUntil ??= revision.present;
      const result = await work(revision);
      if (revision.changed) await announce(revision);
      await heads.update({ id: true }, head);
      return result;
    })
    .catch((error: unknown) => {
      intervals.forget();
      throw error;
    });
}

async function announce({ sql, head, recordedAt, grown }: Revision): Promise<void> {
  head.revision = String(BigInt(head.revision) + 1n);
  head.recordedAt = recordedAt;
  const before = columns(
    [...grown],
    ([id]) => id,
    ([, { ends }]) => ends,
    ([, { stations }]) => stations,
  );
  await query(
    sql,
    `WITH noted AS (
       INSERT INTO revision (recorded_at, latest, cursor, grown, old_ends, old_station_counts)
       VALUES ($1, $2, $3, $4, $5, $6))
     SELECT pg_notify($7, $8)`,
    [recordedAt, head.latest, head.cursor, ...before, REVISION_CHANNEL, head.revision],
  );
}
