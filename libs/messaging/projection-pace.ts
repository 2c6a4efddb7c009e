import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { within } from '#service/waiting';
import type { KafkaClient } from './kafka-client.js';

const POLL_MS = 25;
const PATIENCE_MS = 5000;
const REST_MS = 60_000;

/**
 * Kafka takes an import far faster than the projection does, and live data would queue behind all of it. So ingest
 * waits for the projection between bulk batches. If that is away, or cannot be asked about, ingest goes on without it.
 */
export class ProjectionPace {
  private waiting: Promise<void> | undefined;
  private restsUntil = 0;

  /** `client` must be its own: a request that fails, as for want of a right, ends all those of its client. */
  constructor(
    private readonly client: KafkaClient,
    private readonly logger: Logger,
    private readonly patienceMs = PATIENCE_MS,
  ) {}

  /** Resolves once the projection has committed what the topic holds now, or is not worth waiting for. */
  async caughtUp(): Promise<void> {
    if (performance.now() < this.restsUntil) return;
    await (this.waiting ??= within(this.patienceMs, this.poll())
      .catch((error: Error) => {
        this.restsUntil = performance.now() + REST_MS;
        this.logger.info(`Imports do not wait for the projection for a minute: ${error.message}`);
      })
      .finally(() => (this.waiting = undefined)));
  }

  private async poll(): Promise<void> {
    let partitions = await this.client.progress();
    const goals = new Map(partitions.map(({ partition, end }) => [partition, end]));
    while (partitions.some(({ partition, committed }) => committed < (goals.get(partition) ?? 0))) {
      await sleep(POLL_MS);
      if (performance.now() < this.restsUntil) return;
      partitions = await this.client.progress();
    }
  }
}
