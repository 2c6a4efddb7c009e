import type { DataSource } from 'typeorm';
import { type GpsTime, HOUR_SECONDS } from '#gps';
import { type Delivery, type Period, type Profile, unitePeriods } from '#health';
import { addFileClaims } from './claims.js';
import { reconsiderConfigurations } from './configurations.js';
import { dueSubjects, publishTransitions } from './feed.js';
import { updateHistory } from './history.js';
import { appendFrames } from './refold.js';
import { StoredIntervals } from '../tables/stored-intervals.js';
import { watchDropouts } from './watch.js';
import { AlmanacFileEntity, NoticeEntity } from '../database/entities.js';
import { sortDeliveries, stationsIn } from '../log/batch.js';
import { appendDocuments } from '../log/documents.js';
import { dropFramesBefore } from '../log/partitions.js';
import { appendPositions } from '../log/positions.js';
import { appendRecords } from '../log/records.js';
import { noteContacts, StationDirectory } from '../log/stations.js';
import { rebuild, type RebuildOptions } from './rebuild.js';
import { revise, type Revision } from '../tables/revision.js';
import { columns, query } from '../database/sql.js';

export interface CommitOptions {
  /**
   * Leaves the search for untrackable signals to `watch`. That search compares satellites, so it must wait when they
   * arrive by separate partitions, or one that lags would look silent.
   */
  readonly deferWatch?: boolean;
}

export interface Committed {
  /** Distinct frames that were left out because retention had already dropped the frames around them. */
  readonly expired: number;
}

/** The deferred work that had been committed at some moment. */
export interface WatchMark {
  readonly id: string;
  readonly latest: GpsTime;
}

/** The only writer of the log, the histories and the feed. Any number of instances may share a database. */
export class Projector {
  private readonly stations = new StationDirectory();
  private readonly intervals = new StoredIntervals();

  constructor(
    private readonly database: DataSource,
    private readonly now: () => number = Date.now,
  ) {}

  /** Commits the deliveries with all that follows from them, or nothing. Committing one again changes nothing. */
  async commit(deliveries: readonly Delivery[], { deferWatch = false }: CommitOptions = {}): Promise<Committed> {
    await this.stations.enrol(this.database, stationsIn(deliveries), new Date(this.now()));
    const batch = sortDeliveries(deliveries, this.stations, this.now());
    return this.revise(async (revision) => {
      const { periods, claims, expired } = await appendFrames(revision, batch.blocks);
      const located = await appendPositions(revision, batch.positions);
      await appendRecords(revision, batch.records);
      await appendDocuments(revision, NoticeEntity, batch.notices);
      const almanacs = await appendDocuments(revision, AlmanacFileEntity, batch.almanacs);
      await noteContacts(revision, batch.contacts);

      await reconsiderConfigurations(revision, [...claims, ...(await addFileClaims(revision, almanacs))]);
      const unwatched = unitePeriods([...periods, ...located]);
      if (deferWatch) await defer(revision, unwatched);
      else await watchDropouts(revision, unwatched, revision.head.latest ?? 0);
      await this.settle(revision);
      return { expired };
    });
  }

  /**
   * Undefined if no watch is deferred. Pass the mark to `watch` once everything that had been published when this
   * returned has been recorded.
   */
  async watchMark(): Promise<WatchMark | undefined> {
    const [mark] = await query<WatchMark>(
      this.database,
      'SELECT watch_backlog.id, coalesce(latest, 0) AS latest FROM watch_backlog, head ORDER BY 1 DESC LIMIT 1',
    );
    return mark;
  }

  async watch({ id, latest }: WatchMark): Promise<void> {
    await this.revise(async (revision) => {
      const periods = await query<Period>(
        revision.sql,
        'DELETE FROM watch_backlog WHERE id <= $1 RETURNING starts AS from, ends AS to',
        [id],
      );
      await watchDropouts(revision, periods, latest);
      await this.settle(revision);
    });
  }

  /** Announces the verdicts that have run out, and shows that the projection is alive. Call it every second. */
  async tick(): Promise<void> {
    await this.revise(async (revision) => {
      await publishTransitions(revision, await dueSubjects(revision), this.stations);
      revision.head.heartbeatAt = new Date(this.now());
    });
  }

  /** Drops the raw frames of the whole hours before a time. What was judged from them stays. */
  async prune(before: GpsTime): Promise<void> {
    const hour = Math.floor(before / HOUR_SECONDS) * HOUR_SECONDS;
    for (let more = true; more;) {
      more = await this.revise(({ sql, head }) => {
        head.prunedBefore = Math.max(head.prunedBefore, hour);
        return dropFramesBefore(sql, hour);
      });
    }
  }

  /** Derives everything from the log again, in short transactions between which the services carry on. */
  rebuild(options: RebuildOptions = {}): Promise<void> {
    this.intervals.forget();
    return rebuild(this.database, (work) => this.revise(work), this.stations, options);
  }

  /** An empty database takes on the profile. One that was judged under another must be rebuilt. */
  async requireProfile(profile: Profile): Promise<void> {
    await this.revise(async ({ head }) => {
      if (head.latest === null) head.profile = profile;
      if (head.profile === profile) return;
      throw new Error(
        `The stored history was judged under the profile ${head.profile}. To change it, run \`navhealth rebuild --profile ${profile}\`.`,
      );
    });
  }

  private async settle(revision: Revision): Promise<void> {
    await publishTransitions(revision, await updateHistory(revision), this.stations);
  }

  private revise<T>(work: (revision: Revision) => Promise<T>): Promise<T> {
    return revise(this.database, this.now, this.intervals, work);
  }
}

async function defer({ sql }: Revision, periods: readonly Period[]): Promise<void> {
  if (periods.length === 0) return;
  await query(
    sql,
    'INSERT INTO watch_backlog (starts, ends) SELECT * FROM unnest($1::int[], $2::int[])',
    columns(
      periods,
      ({ from }) => from,
      ({ to }) => to,
    ),
  );
}
