import type { OnApplicationBootstrap, OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import type { DataSource } from 'typeorm';
import { DAY_SECONDS, fromUnixMs } from '#gps';
import { log, Routine } from '#service';
import { ChangeWatch, endStalledSessions, type Projector, readHead, readRules } from '#store';
import { type ProjectionSettings, RANGE_RETENTION_DAYS } from './options.js';

const TICK_MS = 1000;
const STALLED_SESSIONS_MS = 2000;
/** Advisories rest on hours of evidence, and none is urgent. */
const ADVISORIES_MS = 15_000;
const REJUDGE_LOG_MS = 10_000;
const PRUNE_MS = 3_600_000;

/** What the projection does by the clock rather than on a delivery. */
export class Upkeep implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly routines: Routine[];
  private readonly rejudging = new Routine('judging history again', TICK_MS, () => this.rejudge());
  private loggedAt: number | undefined;

  constructor(
    private readonly projector: Projector,
    private readonly database: DataSource,
    private readonly settings: ProjectionSettings,
  ) {
    const changes = new ChangeWatch(database, projector);
    const usability = new Routine('the review of what is usable', TICK_MS, () => changes.reviewUsability());
    projector.onTransitions = () => usability.wake();
    this.routines = [
      new Routine('the heartbeat', TICK_MS, () => this.tick()),
      usability,
      new Routine('the review of advisories', ADVISORIES_MS, () => changes.reviewAdvisories()),
      this.rejudging,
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

  async onModuleInit(): Promise<void> {
    await endStalledSessions(this.database);
    await this.projector.configure(this.settings);
    // The service's first answer about now must follow today's rules, and must not take the projection for stalled.
    await this.projector.rejudge();
    await this.tick();
  }

  onApplicationBootstrap(): void {
    for (const routine of this.routines) routine.wake();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.routines.map((routine) => routine.stop()));
  }

  private tick(): Promise<void> {
    return this.projector.tick({ deferWatch: this.settings.kafka !== undefined });
  }

  private async rejudge(): Promise<void> {
    const { rejudging } = await readRules(this.database, await readHead(this.database));
    if (!rejudging) {
      if (this.loggedAt !== undefined) log.info('history has been judged again');
      this.loggedAt = undefined;
      return;
    }
    if (performance.now() - (this.loggedAt ?? -Infinity) >= REJUDGE_LOG_MS) {
      log.info(rejudging, 'judging history again');
      this.loggedAt = performance.now();
    }
    await this.projector.rejudge();
    this.rejudging.wake();
  }
}
