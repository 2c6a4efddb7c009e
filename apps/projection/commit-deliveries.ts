import { Injectable } from '@nestjs/common';
import { Command, CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Counter, Histogram, Registry } from 'prom-client';
import { type Delivery, pooledIn } from '#health';
import type { DeliverySink } from '#messaging';
import { isRefusedContent, log } from '#service';
import { Projector, type CommitOptions } from '#store';
import { CommitLull } from './lull/commit-lull.js';

/** Resolves once the deliveries, and all that follows from them, are committed. */
export class CommitDeliveries extends Command<void> {
  constructor(
    readonly deliveries: readonly Delivery[],
    readonly options: CommitOptions = {},
  ) {
    super();
  }
}

@CommandHandler(CommitDeliveries)
export class CommitDeliveriesHandler implements ICommandHandler<CommitDeliveries> {
  private readonly projected: Counter;
  private readonly expired: Counter;
  private readonly latency: Histogram;

  constructor(
    private readonly projector: Projector,
    private readonly lull: CommitLull,
    registry: Registry,
  ) {
    this.projected = new Counter({
      name: 'navhealth_observations_projected_total',
      help: 'Observations committed to the log, repeats included',
      registers: [registry],
    });
    this.expired = new Counter({
      name: 'navhealth_frames_expired_total',
      help: 'Frames left out because they are older than the retention',
      registers: [registry],
    });
    this.latency = new Histogram({
      name: 'navhealth_projection_latency_seconds',
      help: 'From the arrival of live data at ingest to its commit',
      buckets: [0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60],
      registers: [registry],
    });
  }

  async execute({ deliveries, options }: CommitDeliveries): Promise<void> {
    const committing = this.lull.during(() => this.projector.commit(deliveries, options));
    const { expired, expiredEpochs } = await committing.catch((error: unknown) => {
      if (!isRefusedContent(error)) this.projector.noteFailure();
      throw error;
    });
    const committedAt = Date.now();
    const counts = { all: 0, live: 0 };
    for (const delivery of deliveries) {
      const { size } = pooledIn(delivery);
      counts.all += size;
      if (!delivery.live) continue;
      counts.live += size;
      this.latency.observe(Math.max(0, committedAt - delivery.receivedAt) / 1000);
    }
    this.projected.inc(counts.all);
    this.lull.noteLive(counts.live);
    this.expired.inc(expired);
    if (expired > 0) log.warn({ frames: expired }, 'frames older than the retention were left out');
    if (expiredEpochs > 0)
      log.warn({ epochs: expiredEpochs }, 'pseudoranges of a time that retention has sealed were left out');
  }
}

/** Where ingest publishes when there is no Kafka: durable then also means queryable. */
@Injectable()
export class CommandSink implements DeliverySink {
  constructor(private readonly commands: CommandBus) {}

  publish(deliveries: readonly Delivery[]): Promise<void> {
    return this.commands.execute(new CommitDeliveries(deliveries));
  }
}
