import { setTimeout as sleep } from 'node:timers/promises';
import type { OnApplicationBootstrap, OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import type { DataSource } from 'typeorm';
import { DAY_SECONDS, formatUtc, fromUnixMs } from '#gps';
import { isDatabaseOutage, log, Routine } from '#service';
import { ChangeWatch, endStalledSessions, type Projector, readHead, readRules } from '#store';
import type { CommitLull } from './lull/commit-lull.js';
import { type ProjectionSettings, RANGE_RETENTION_DAYS } from './options.js';

const TICK_MS = 1000;
const START_TRIES = 10;
/** The SQLSTATE query_canceled. */
const STATEMENT_TIMED_OUT = '57014';
const STALLED_SESSIONS_MS = 2000;
/** Advisories rest on hours of evidence, and none is urgent. */
const ADVISORIES_MS = 15_000;
const PACK_MS = 60_000;
const PROGRESS_LOG_MS = 10_000;
const PRUNE_MS = 3_600_000;

/** What the projection does by the clock rather than on a delivery. */
export class Upkeep implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly routines: Routine[];
  private readonly rejudging = new Routine('judging history again', TICK_MS, () => this.rejudge());
  private readonly packing = new Routine('packing old hours', PACK_MS, () => this.pack());
  private loggedAt: number | undefined;
  private packingLoggedAt = -Infinity;

  constructor(
    private readonly projector: Projector,
    private readonly database: DataSource,
    lull: CommitLull,
    private readonly settings: ProjectionSettings,
  ) {
    const changes = new ChangeWatch(database, projector);
    const usability = new Routine('the review of what is usable', TICK_MS, () =>
      lull.wait().then(() => changes.reviewUsability()),
    );
    projector.onTransitions = () => usability.wake();
    this.routines = [
      new Routine('the heartbeat', TICK_MS, () => lull.wait().then(() => this.tick())),
      usability,
      new Routine('the review of advisories', ADVISORIES_MS, () => lull.wait().then(() => changes.reviewAdvisories())),
      this.rejudging,
      this.packing,
      new Routine('ending stalled sessions', STALLED_SESSIONS_MS, () => endStalledSessions(database)),
    ];
    const { retentionDays, rangeRetentionDays = RANGE_RETENTION_DAYS } = settings;
    const pruneRanges = (): Promise<void> =>
      projector.pruneRanges(new Date(Date.now() - rangeRetentionDays * DAY_SECONDS * 1000));
    this.routines.push(new Routine('pruning pseudoranges', PRUNE_MS, pruneRanges));
    if (retentionDays === undefined) return;
    const prune = (): Promise<void> => projector.prune(fromUnixMs(Date.now()) - retentionDays * DAY_SECONDS);
    this.routines.push(new Routine('pruning', PRUNE_MS, prune));
  }

  /** Another instance may hold the lock on a link that has gone dead, until its session is ended. */
  async onModuleInit(): Promise<void> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.begin();
      } catch (error) {
        const mayPass = isDatabaseOutage(error) || (error as { code?: string }).code === STATEMENT_TIMED_OUT;
        if (tries === START_TRIES || !mayPass) throw error;
        log.warn({ err: error }, 'the projection cannot begin yet');
        await sleep(TICK_MS);
      }
    }
  }

  onApplicationBootstrap(): void {
    for (const routine of this.routines) routine.wake();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.routines.map((routine) => routine.stop()));
  }

  private async begin(): Promise<void> {
    await endStalledSessions(this.database);
    await this.projector.configure(this.settings);
    // The service's first answer about now must follow today's rules, and must not take the projection for stalled.
    await this.projector.rejudge();
    await this.tick();
  }

  private tick(): Promise<void> {
    return this.projector.tick({ deferWatch: this.settings.kafka !== undefined });
  }

  private async pack(): Promise<void> {
    const hour = await this.projector.packHour();
    if (hour === undefined) return;
    this.packing.wake();
    const daysLeft = Math.floor((fromUnixMs(Date.now()) - hour) / DAY_SECONDS);
    if (daysLeft === 0 || performance.now() - this.packingLoggedAt < PROGRESS_LOG_MS) return;
    log.info({ reached: formatUtc(hour), daysLeft }, 'packing old hours');
    this.packingLoggedAt = performance.now();
  }

  private async rejudge(): Promise<void> {
    const { rejudging } = await readRules(this.database, await readHead(this.database));
    if (!rejudging) {
      if (this.loggedAt !== undefined) log.info('history has been judged again');
      this.loggedAt = undefined;
      return;
    }
    if (performance.now() - (this.loggedAt ?? -Infinity) >= PROGRESS_LOG_MS) {
      log.info(rejudging, 'judging history again');
      this.loggedAt = performance.now();
    }
    await this.projector.rejudge();
    this.rejudging.wake();
  }
}
