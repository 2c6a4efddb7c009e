import type { DataSource } from 'typeorm';
import { fromUnixMs, type GpsTime } from '#gps';
import { type Period, type SiteMap } from '#health';
import { firstOpenHour } from '../blocks/block-editor.js';
import type { BlockHandover, BlocksInHand } from '../blocks/blocks-in-hand.js';
import { type Extent, packGrowth } from './growth.js';
import { lockHead, writeHead } from './head.js';
import { RecordsInHand } from './records-in-hand.js';
import { readSiteMap } from './site-maps.js';
import type { StoredIntervals } from './stored-intervals.js';
import { inPipeline, type PipelineOptions } from '../database/pipeline.js';
import type { Head } from '../database/entities.js';
import { REVISION_CHANNEL } from '../database/revision-listener.js';
import { type Sql, write } from '../database/sql.js';

/** A present that leads both the clock and the evidence by more than this came from a wrong clock. */
const MOST_LEAD_SECONDS = 60;

/** One transaction of the projection. Only one runs at a time, so its stamps and cursors follow commit order. */
export class Revision {
  /** Set by whatever changes an answer. */
  changed = false;
  /** The periods in which each satellite's history must be composed again. */
  readonly stale = new Map<number, Period[]>();
  /** How the intervals that grew in place stood before, by id. */
  readonly grown = new Map<string, Extent>();
  readonly recordsInHand = new RecordsInHand();

  constructor(
    readonly sql: Sql,
    readonly head: Head,
    /** Always later than the one before, whatever the clock does. */
    readonly recordedAt: Date,
    readonly clock: GpsTime,
    readonly intervals: StoredIntervals,
    readonly blocks: BlocksInHand,
    /** Whatever changes the sites replaces it. */
    public siteMap: SiteMap,
  ) {}

  /** Changes up to this time have taken effect. It goes back only when a clock that ran far ahead is put right. */
  get present(): GpsTime {
    const { latest, publishedUntil } = this.head;
    const least = Math.max(Math.floor(this.clock), latest ?? 0);
    const reached = [Math.floor(fromUnixMs(this.recordedAt.getTime())), publishedUntil ?? 0];
    return Math.max(least, ...reached.filter((time) => time <= least + MOST_LEAD_SECONDS));
  }

  /** The feed has said nothing of any later time. */
  get furthestPresent(): GpsTime {
    return Math.max(this.present, Math.floor(fromUnixMs(this.recordedAt.getTime())));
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

/** Runs some work in a revision of its own. */
export type Revise = <T>(work: (revision: Revision) => Promise<T>) => Promise<T>;

/** What the revisions of one projector pass on to each other. */
export interface Remembered {
  readonly intervals: StoredIntervals;
  readonly blocks: BlockHandover;
}

export function revise<T>(
  database: DataSource,
  now: () => number,
  { intervals, blocks }: Remembered,
  work: (revision: Revision) => Promise<T>,
  options: PipelineOptions = {},
): Promise<T> {
  const inRevision = async (sql: Sql): Promise<T> => {
    const { head, lastCommitted, transaction } = await lockHead(sql);
    const [before, clock] = [{ ...head }, fromUnixMs(now())];
    const revision = new Revision(
      sql,
      head,
      new Date(Math.max(now(), (head.recordedAt?.getTime() ?? 0) + 1)),
      clock,
      intervals,
      blocks.take(lastCommitted, firstOpenHour(clock)),
      await readSiteMap(sql, head),
    );
    head.publishedUntil ??= revision.present;
    const result = await work(revision);
    if (revision.changed || head.latest !== before.latest) await announce(revision, before);
    await writeHead(sql, head);
    blocks.leave(revision.blocks, transaction);
    return result;
  };
  // Every session of ours reads what is committed, and asking for that would take one more exchange.
  return database
    .transaction((transaction) => inPipeline(transaction, options, inRevision))
    .catch((error: unknown) => {
      intervals.forget();
      throw error;
    });
}

async function announce({ sql, head, recordedAt, grown }: Revision, before: Head): Promise<void> {
  head.revision = String(BigInt(head.revision) + 1n);
  head.recordedAt = recordedAt;
  // Most live commits only add a station to a slot that still waits, and `knownAt` needs no row for those.
  const isNoted = grown.size > 0 || head.latest !== before.latest || head.cursor !== before.cursor;
  await write(
    sql,
    `WITH noted AS (
       INSERT INTO revision (recorded_at, latest, cursor, growth) SELECT $1, $2, $3, $4 WHERE $7)
     SELECT pg_notify($5, $6)`,
    [recordedAt, head.latest, head.cursor, packGrowth(grown), REVISION_CHANNEL, head.revision, isNoted],
  );
}
