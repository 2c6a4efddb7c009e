import { setImmediate as nextTurn } from 'node:timers/promises';
import type { EachBatchPayload } from 'kafkajs';

export interface ConsumedMessage {
  readonly topic: string;
  readonly partition: number;
  readonly offset: string;
  /** Unix milliseconds, by its producer's clock. */
  readonly timestamp: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
}

export const HEARTBEAT_MS = 1000;

/** Joins the batches that kafkajs hands over partition by partition into one call of the handler and one commit. */
export class BatchCoalescer {
  private next?: { readonly payloads: EachBatchPayload[]; readonly done: Promise<void> };
  private last: Promise<void> = Promise.resolve();
  private handling = false;

  constructor(private readonly handler: (messages: readonly ConsumedMessage[]) => Promise<void>) {}

  get busy(): boolean {
    return this.handling;
  }

  idle(): Promise<void> {
    return this.last;
  }

  add(payload: EachBatchPayload): Promise<void> {
    if (!this.next) {
      const payloads: EachBatchPayload[] = [];
      // The batches of one fetch all arrive within one turn of the event loop.
      const done = Promise.all([this.last, nextTurn()]).then(() => {
        this.next = undefined;
        return this.handle(payloads);
      });
      this.next = { payloads, done };
      this.last = done.catch(() => undefined);
    }
    this.next.payloads.push(payload);
    return this.next.done;
  }

  private async handle(payloads: readonly EachBatchPayload[]): Promise<void> {
    const batches = payloads.map(({ batch }) => batch);
    const messages = batches.flatMap(({ topic, partition, messages: own }) =>
      own.map(({ offset, timestamp, key, value }) => ({ topic, partition, offset, timestamp, key, value })),
    );
    // kafkajs sends no heartbeat during eachBatch. One that fails here fails again after the batch, where it rejoins.
    const heartbeats = setInterval(() => void payloads[0].heartbeat().catch(() => undefined), HEARTBEAT_MS);
    this.handling = true;
    try {
      await this.handler(messages);
    } finally {
      this.handling = false;
      clearInterval(heartbeats);
    }
    const partitions = batches.map((batch) => ({
      partition: batch.partition,
      offset: String(BigInt(batch.lastOffset()) + 1n),
    }));
    // Unlike `consumer.commitOffsets`, this commits during shutdown too, and passes a rebalance on unwrapped.
    await payloads[0].commitOffsetsIfNecessary({ topics: [{ topic: batches[0].topic, partitions }] });
  }
}
