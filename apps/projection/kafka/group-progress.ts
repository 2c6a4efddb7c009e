import { Injectable } from '@nestjs/common';
import { Gauge, Registry } from 'prom-client';
import { KafkaClient, type PartitionProgress } from '#messaging';
import { Projector, type WatchMark } from '#store';
import { GapWatch } from './gap-watch.js';

/**
 * Reports the group's lag, and holds the search for untrackable signals back until the group has recorded everything
 * that was published when the search fell due. Until then a satellite on a lagging partition would look silent.
 */
@Injectable()
export class GroupProgress {
  private readonly lag: Gauge<'partition'>;
  private mark?: WatchMark;
  /** By partition, the end offsets seen after `mark` was read. */
  private goals?: ReadonlyMap<number, number>;

  constructor(
    private readonly client: KafkaClient,
    private readonly projector: Projector,
    private readonly gaps: GapWatch,
    registry: Registry,
  ) {
    this.lag = new Gauge({
      name: 'navhealth_consumer_lag',
      help: 'Kafka messages that the projection group has yet to commit',
      labelNames: ['partition'],
      registers: [registry],
    });
  }

  async check(): Promise<void> {
    const partitions = await this.measure();
    await this.gaps.checkEmptied(partitions);
    if (this.mark) {
      // One check later than the mark, so that a publish of several requests that was under way has ended.
      const goals = (this.goals ??= new Map(partitions.map(({ partition, end }) => [partition, end])));
      // An end can fall, if the topic is made anew.
      const lags = ({ partition, committed, end }: PartitionProgress): boolean =>
        committed < Math.min(goals.get(partition) ?? 0, end);
      if (partitions.some(lags)) return;
      await this.projector.watch(this.mark);
      this.mark = this.goals = undefined;
    }
    this.mark = await this.projector.watchMark();
  }

  private async measure(): Promise<PartitionProgress[]> {
    try {
      const partitions = await this.client.progress();
      for (const { partition, committed, end } of partitions) this.lag.set({ partition }, Math.max(0, end - committed));
      return partitions;
    } catch (error) {
      // No figure is better than an old one that says all is well.
      this.lag.reset();
      throw error;
    }
  }
}
