import type { DataSource } from 'typeorm';
import { fromUnixMs, type GpsTime, HOUR_SECONDS } from '#gps';
import { type Delivery, type Period, unitePeriods } from '#health';
import { BlockHandover } from '../blocks/blocks-in-hand.js';
import { appendContents } from '../log/contents.js';
import { appendChanges, type KeyedChange } from '../tables/changes.js';
import { reconsiderConfigurations } from './configurations.js';
import { applyDecisions } from './decisions.js';
import { takeDocuments } from './documents.js';
import { dueSubjects, publishTransitions } from './feed.js';
import { updateHistory } from './history.js';
import { waitForLull } from './lulls.js';
import { packNextHour } from './packing.js';
import { appendFrames, type Refolded, releaseHeldSlots } from './refold.js';
import { StoredIntervals } from '../tables/stored-intervals.js';
import { adoptRules, rejudgeEverything, rejudgeNext, rejudgeSoon } from './rejudge.js';
import { updateSites } from './sites.js';
import { addPutOffTallies } from './tallies.js';
import { watchDropouts } from './watch.js';
import { type Head } from '../database/entities.js';
import { type Batch, sortDeliveries, stationsIn } from '../log/batch.js';
import { appendImports } from '../log/imports.js';
import { dropFramesBefore } from '../log/partitions.js';
import { appendPositions, periodOfReport } from '../log/positions.js';
import { appendRecords } from '../log/records.js';
import { type Contacts, noteContacts, PutOffContacts } from '../log/contacts.js';
import { StationDirectory } from '../log/stations.js';
import { rebuild, type RebuildOptions } from './rebuild.js';
import { revise, type Revision } from '../tables/revision.js';
import type { PipelineOptions } from '../database/pipeline.js';
import { columns, query, write } from '../database/sql.js';
import { type RangeBatch, sortRanging } from '../ranges/log.js';
import { RangeProjection } from '../ranges/projection.js';

export interface CommitOptions {
  /**
   * Leaves the search for untrackable signals to `watch`. That search compares satellites, so it must wait when they
   * arrive by separate partitions, or one that lags would look silent.
   */
  readonly deferWatch?: boolean;
}

/** By then the burst of live data that left them is over. */
const PUT_OFF_SECONDS = 2;
/** A few ticks. */
const BLOCKED_MS = 3000;
const SMALL_BATCH = 300;
const REPEATED: PipelineOptions = { keepsPlans: true };

export interface Committed {
  /** Distinct frames that were left out because retention had already dropped the frames around them. */
  readonly expired: number;
  /** The same for epochs of pseudoranges. */
  readonly expiredEpochs: number;
}

/** The deferred work that had been committed at some moment. */
export interface WatchMark {
  readonly id: string;
  readonly latest: GpsTime;
}

/** The only writer of the log, the histories and the feed. Any number of instances may share a database. */
export class Projector {
  private readonly stations = new StationDirectory();
  private readonly contacts = new PutOffContacts();
  private readonly remembered = { intervals: new StoredIntervals(), blocks: new BlockHandover() };
  private readonly ranging = new RangeProjection();
  /** In Unix milliseconds. */
  private failedAt = -Infinity;
  /** Is called after each transaction of this instance that adds to the feed of transitions. */
  onTransitions: () => void = () => undefined;

  constructor(
    private readonly database: DataSource,
    private readonly now: () => number = Date.now,
  ) {}

  /** Commits the deliveries with all that follows from them, or nothing. Committing one again changes nothing. */
  async commit(deliveries: readonly Delivery[], options: CommitOptions = {}): Promise<Committed> {
    await this.stations.enrol(this.database, stationsIn(deliveries), new Date(this.now()));
    const batch = sortDeliveries(deliveries, this.stations, this.now());
    const ranges = sortRanging(deliveries, this.now());
    const committed = await this.contacts.around(batch.contacts, (contacts) =>
      this.revise((revision) => this.append(revision, batch, contacts, ranges, options), {
        keepsPlans: isSmall(batch),
      }),
    );
    if (deliveries.length > 0) this.failedAt = -Infinity;
    return committed;
  }

  /**
   * Says that a commit has failed through no fault of its data, as on a full disk, where the small writes of `tick`
   * still succeed. The projection then shows no sign of life until a commit works, or every verdict has run out.
   */
  noteFailure(): void {
    this.failedAt = this.now();
  }

  /** Appends to the feed of changes, unless it has grown past `after` meanwhile. Returns whether it did. */
  publishChanges(changes: readonly KeyedChange[], after: string): Promise<boolean> {
    return this.revise(async (revision) => {
      if (revision.head.changeCursor !== after) return false;
      const numbered = changes.map((change, index) => ({
        ...change,
        body: { ...change.body, cursor: String(BigInt(after) + BigInt(index + 1)) },
      }));
      await appendChanges(revision.sql, numbered);
      revision.head.changeCursor = String(BigInt(after) + BigInt(changes.length));
      return (revision.changed = true);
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
    }, REPEATED);
  }

  /**
   * Takes up operators' decisions, judges the slots that have waited long enough, and announces the verdicts that have
   * run out. Call it every second.
   */
  async tick(options: CommitOptions = {}): Promise<void> {
    await this.contacts.drain((contacts) =>
      this.revise(async (revision) => {
        const { head } = revision;
        await noteContacts(revision.sql, contacts);
        await addPutOffTallies(revision.sql, PUT_OFF_SECONDS);
        await applyDecisions(revision);
        await this.ranging.resume(revision);
        await this.follow(revision, await releaseHeldSlots(revision), options);
        await publishTransitions(revision, await dueSubjects(revision), this.stations);
        const now = this.now();
        if (Math.abs(now - this.failedAt) < head.holdSeconds * 1000) head.blockedAt = new Date(now);
        // One instance that cannot commit its share stalls them all.
        if (!head.blockedAt || Math.abs(now - head.blockedAt.getTime()) > BLOCKED_MS) head.heartbeatAt = new Date(now);
      }, REPEATED),
    );
  }

  /** Takes one step through the history that is to be judged again. Returns false if there is none. */
  async rejudge(): Promise<boolean> {
    for (;;) {
      const done = await this.reviseInLull(async (revision) => {
        let done = await rejudgeNext(revision);
        if (done === 'nothing' && (await this.ranging.resume(revision))) done = 'step';
        await this.settle(revision);
        return done;
      });
      if (done !== 'part') return done === 'step';
    }
  }

  /** Compresses the oldest hour that is over and is still stored block by block, and returns it. */
  packHour(): Promise<GpsTime | undefined> {
    return packNextHour(this.database, (work) => this.reviseInLull(work), fromUnixMs(this.now()));
  }

  /** Drops the raw frames of the whole hours before a time. What was judged from them stays. */
  async prune(before: GpsTime): Promise<void> {
    const hour = Math.floor(before / HOUR_SECONDS) * HOUR_SECONDS;
    for (let more = true; more;) {
      more = await this.revise(({ sql, head, blocks }) => {
        blocks.forget();
        head.prunedBefore = Math.max(head.prunedBefore, hour);
        return dropFramesBefore(sql, hour);
      });
    }
  }

  /** Drops the pseudoranges that were stored before a time. What was judged from them stays. */
  async pruneRanges(storedBefore: Date): Promise<void> {
    while (await this.revise((revision) => this.ranging.prune(revision, storedBefore)));
  }

  /** Derives everything from the log again, in short transactions between which the services carry on. */
  rebuild(options: RebuildOptions = {}): Promise<void> {
    this.remembered.intervals.forget();
    this.remembered.blocks.forget();
    return rebuild(this.database, (work) => this.reviseInLull(work), this.stations, options);
  }

  /**
   * Stores the settings that are given. Another hold time has the history judged again. An empty database takes on the
   * profile, and one that was judged under another must be rebuilt.
   */
  async configure({
    profile,
    holdSeconds,
    minSites,
  }: Partial<Pick<Head, 'profile' | 'holdSeconds' | 'minSites'>>): Promise<void> {
    await this.revise(async (revision) => {
      const { head } = revision;
      if (profile && head.latest === null) head.profile = profile;
      if (profile && head.profile !== profile) {
        throw new Error(
          `The stored history was judged under the profile ${head.profile}. To change it, run \`navhealth rebuild --profile ${profile}\`.`,
        );
      }
      revision.changed ||= minSites !== undefined && minSites !== head.minSites;
      head.minSites = minSites ?? head.minSites;
      if (holdSeconds === undefined || holdSeconds === head.holdSeconds) return;
      head.holdSeconds = holdSeconds;
      await rejudgeEverything(revision);
    });
  }

  private async append(
    revision: Revision,
    batch: Batch,
    contacts: Contacts,
    ranges: RangeBatch,
    options: CommitOptions,
  ): Promise<Committed> {
    const located = await appendPositions(revision, batch.positions);
    await rejudgeSoon(revision, await updateSites(revision, located, await appendContents(revision, batch.contents)));
    await noteContacts(revision.sql, contacts);
    const expiredEpochs = await this.ranging.append(revision, ranges, located);
    const { periods, claims, expired } = await appendFrames(revision, batch.blocks);
    await appendRecords(revision, batch.records);
    await appendImports(revision.sql, batch.imports);
    const fileClaims = await takeDocuments(revision, batch);
    await this.follow(
      revision,
      { periods: [...periods, ...located.map(periodOfReport)], claims: [...claims, ...fileClaims] },
      options,
    );
    return { expired, expiredEpochs };
  }

  /** Derives all that follows from some folded blocks. */
  private async follow(
    revision: Revision,
    { periods, claims }: Refolded,
    { deferWatch }: CommitOptions,
  ): Promise<void> {
    await reconsiderConfigurations(revision, claims);
    if (deferWatch) await defer(revision, unitePeriods(periods));
    else await watchDropouts(revision, periods, revision.head.latest ?? 0);
    await this.settle(revision);
  }

  private async settle(revision: Revision): Promise<void> {
    await this.ranging.settle(revision);
    await publishTransitions(revision, await updateHistory(revision), this.stations);
  }

  private async reviseInLull<T>(work: (revision: Revision) => Promise<T>): Promise<T> {
    await waitForLull(this.database);
    return this.revise(work);
  }

  private async revise<T>(work: (revision: Revision) => Promise<T>, options?: PipelineOptions): Promise<T> {
    const [result, hasNews] = await revise(
      this.database,
      this.now,
      this.remembered,
      async (revision) => {
        const { cursor } = revision.head;
        await adoptRules(revision);
        return [await work(revision), revision.head.cursor !== cursor] as const;
      },
      options,
    );
    if (hasNews) this.onTransitions();
    return result;
  }
}

/** Of the size of a live slot, or of one station's push. */
function isSmall({ blocks, records }: Batch): boolean {
  return blocks.size + records.length <= SMALL_BATCH;
}

async function defer({ sql }: Revision, periods: readonly Period[]): Promise<void> {
  if (periods.length === 0) return;
  await write(
    sql,
    'INSERT INTO watch_backlog (starts, ends) SELECT * FROM unnest($1::int[], $2::int[])',
    columns(
      periods,
      ({ from }) => from,
      ({ to }) => to,
    ),
  );
}
