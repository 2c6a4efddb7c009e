import { Injectable } from '@nestjs/common';
import { Gauge, Registry } from 'prom-client';
import { DataSource } from 'typeorm';
import { type ConsumedMessage, KafkaClient, type PartitionProgress } from '#messaging';
import { log } from '#service';
import { adoptGroupOffsets, type ConsumedRun, markGap, passConsumedRuns, readGapTotals } from '#store';

interface Run extends ConsumedRun {
  readonly firstPublishedAt: Date;
}

/**
 * Finds the messages that retention deleted unread. kafkajs skips them, and erases the group's offset as it does, so
 * the database keeps its own note of where each partition should go on.
 */
@Injectable()
export class GapWatch {
  private readonly topic: string;

  constructor(
    private readonly database: DataSource,
    private readonly client: KafkaClient,
    registry: Registry,
  ) {
    this.topic = client.nameOf('observations');
    new Gauge({
      name: 'navhealth_lost_messages',
      help: 'Kafka messages that were deleted before they were read, in all',
      registers: [registry],
      async collect() {
        this.set((await readGapTotals(database)).messages);
      },
    });
    new Gauge({
      name: 'navhealth_last_gap_timestamp_seconds',
      help: 'When such a loss was last found, or 0',
      registers: [registry],
      async collect() {
        this.set(((await readGapTotals(database)).lastFoundAt?.getTime() ?? 0) / 1000);
      },
    });
  }

  /** Call it before joining the group, while the group's offsets still say where it stopped. */
  async prepare(): Promise<PartitionProgress[]> {
    const partitions = await this.client.progress();
    await adoptGroupOffsets(this.database, this.topic, partitions);
    return partitions;
  }

  /** Call it with the messages that have been handled, before their offsets move. */
  async pass(messages: readonly ConsumedMessage[]): Promise<void> {
    const jumps = await passConsumedRuns(this.database, this.topic, runsOf(messages));
    if (jumps.length === 0) return;
    // Offsets also jump over the markers of a transaction. Only what lies before the start of the partition is gone.
    for (const { partition, start } of await this.prepare()) {
      const run = jumps.find((jump) => jump.partition === partition);
      if (run) await this.mark(partition, Math.min(start, run.first), run.firstPublishedAt);
    }
    await passConsumedRuns(this.database, this.topic, jumps, { evenAfterJump: true });
  }

  /** For a partition that has lost everything, so that no message is left to show the jump. */
  async checkEmptied(partitions: readonly PartitionProgress[]): Promise<void> {
    // While the group has an offset, an instance may still hold the deleted messages in memory.
    for (const { partition, groupOffset, start, end } of partitions) {
      if (groupOffset === undefined && start === end && start > 0) await this.mark(partition, start, new Date());
    }
  }

  private async mark(partition: number, offset: number, publishedBefore: Date): Promise<void> {
    const gap = await markGap(this.database, { topic: this.topic, partition, offset }, publishedBefore, new Date());
    if (gap) log.error({ gap }, 'Kafka deleted messages before they were read');
  }
}

function runsOf(messages: readonly ConsumedMessage[]): Run[] {
  const ends = new Map<number, { first: ConsumedMessage; last: ConsumedMessage }>();
  for (const last of messages) ends.set(last.partition, { first: ends.get(last.partition)?.first ?? last, last });
  return [...ends].map(([partition, { first, last }]) => ({
    ...{ partition, first: Number(first.offset), next: Number(last.offset) + 1 },
    ...{ firstPublishedAt: publishedAt(first), publishedAt: publishedAt(last) },
  }));
}

/** A producer may stamp a message with any number, or none. */
function publishedAt({ timestamp }: ConsumedMessage): Date {
  const now = Date.now();
  return new Date(Number(timestamp) > 0 ? Math.min(Number(timestamp), now) : now);
}
