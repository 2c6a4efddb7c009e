import type { OnApplicationBootstrap, OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import { DAY_SECONDS, fromUnixMs } from '#gps';
import { Routine } from '#service';
import { endStalledSessions, type Projector, type Sql } from '#store';
import type { ProjectionSettings } from './options.js';

const TICK_MS = 1000;
const STALLED_SESSIONS_MS = 2000;
const PRUNE_MS = 3_600_000;

/** What the projection does by the clock rather than on a delivery. */
export class Upkeep implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly routines: Routine[];

  constructor(
    private readonly projector: Projector,
    private readonly database: Sql,
    private readonly settings: ProjectionSettings,
  ) {
    this.routines = [
      new Routine('the heartbeat', TICK_MS, () => projector.tick()),
      new Routine('ending stalled sessions', STALLED_SESSIONS_MS, () => endStalledSessions(database)),
    ];
    const { retentionDays } = settings;
    if (retentionDays === undefined) return;
    const prune = (): Promise<void> => projector.prune(fromUnixMs(Date.now()) - retentionDays * DAY_SECONDS);
    this.routines.push(new Routine('pruning', PRUNE_MS, prune));
  }

  async onModuleInit(): Promise<void> {
    await endStalledSessions(this.database);
    if (this.settings.profile) await this.projector.requireProfile(this.settings.profile);
    // The service's first answer must not take the projection for stalled.
    await this.projector.tick();
  }

  onApplicationBootstrap(): void {
    for (const routine of this.routines) routine.wake();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.routines.map((routine) => routine.stop()));
  }
}
