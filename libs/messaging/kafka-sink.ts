import type { Logger } from 'pino';
import type { Delivery } from '#health';
import type { DeliverySink } from './delivery-sink.js';
import { encodeKeyedDeliveriesInTurns } from './encode-deliveries.js';
import { KafkaClient } from './kafka-client.js';
import type { KafkaSettings } from './kafka-options.js';
import { ProjectionPace } from './projection-pace.js';

/** Publishes to the observations topic. While Kafka is away `publish` rejects promptly, so that ingest can spool. */
export class KafkaSink implements DeliverySink {
  private readonly client: KafkaClient;
  private readonly paceClient: KafkaClient;
  private readonly pace: ProjectionPace;

  constructor(
    settings: KafkaSettings,
    private readonly logger: Logger,
  ) {
    this.client = new KafkaClient(settings, ['observations'], logger);
    this.paceClient = new KafkaClient(settings, [], logger);
    this.pace = new ProjectionPace(this.paceClient, logger);
  }

  /** Connects and creates the topic in the background: ingest must be able to start before Kafka does. */
  start(): void {
    this.check().catch((error: Error) => this.logger.warn(error.message));
  }

  check(): Promise<void> {
    return this.client.check();
  }

  async publish(deliveries: readonly Delivery[]): Promise<void> {
    await this.client.send('observations', await encodeKeyedDeliveriesInTurns(deliveries), { concurrently: true });
  }

  caughtUp(): Promise<void> {
    return this.pace.caughtUp();
  }

  close(): void {
    this.paceClient.close();
    this.client.close();
  }
}
