import type { Consumer } from 'kafkajs';
import type { Logger } from 'pino';
import { pause, within } from '#service/waiting';
import { BatchCoalescer, type ConsumedMessage, HEARTBEAT_MS } from './batch-coalescer.js';
import { MAX_UNPACKED_BYTES } from './bounded-gzip.js';
import { type KafkaClient, projectionGroup } from './kafka-client.js';
import { KafkaConnection, METADATA_MAX_AGE_MS } from './kafka-connection.js';
import { type KafkaSettings, MAX_PARTITIONS } from './kafka-options.js';

/** Offsets move once this resolves. If it rejects, the messages come again. It must end soon after `signal` aborts. */
export type MessagesHandler = (messages: readonly ConsumedMessage[], signal: AbortSignal) => Promise<void>;

/** How long the partitions of a killed instance stay unread. */
const SESSION_TIMEOUT_MS = 10_000;
const REBALANCE_TIMEOUT_MS = 30_000;
/** Longer than any request of a working consumer, a join included. */
const HUNG_MS = REBALANCE_TIMEOUT_MS + 15_000;
const LEAVE_TIMEOUT_MS = 5000;
const RESTART_DELAY_MS = 1000;
/** From each broker, as stored. Nothing more is fetched from it until these are handled, which bounds memory. */
const MAX_FETCH_BYTES = MAX_UNPACKED_BYTES / 8;

/** A member of the projection's group. Whatever goes wrong, it joins again on new connections until it is stopped. */
export class ObservationsConsumer {
  private readonly stopping = new AbortController();
  private running?: Promise<void>;
  private joined = false;
  /** Each begins with another seed broker. */
  private memberships = 0;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly client: KafkaClient,
    private readonly logger: Logger,
  ) {}

  get isMember(): boolean {
    return this.joined;
  }

  /** `beforeJoining` is awaited each time before it joins the group. */
  start(handler: MessagesHandler, beforeJoining = async (): Promise<unknown> => undefined): void {
    this.running = this.supervise(handler, beforeJoining);
  }

  /** Lets the messages in hand finish, commits them and leaves the group. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async supervise(handler: MessagesHandler, beforeJoining: () => Promise<unknown>): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      const failure = await this.consume(handler, beforeJoining);
      if (signal.aborted) return;
      this.logger.warn(`The Kafka consumer starts again: ${failure.message}`);
      await pause(RESTART_DELAY_MS, signal);
    }
  }

  /** One membership, from connecting to the reason why it ended. */
  private async consume(handler: MessagesHandler, beforeJoining: () => Promise<unknown>): Promise<Error> {
    const connection = new KafkaConnection(this.settings, this.logger, this.memberships++);
    const consumer = this.createConsumer(connection);
    const ending = new AbortController();
    const end = (reason?: unknown): void => ending.abort(reason);
    const ended = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
    const batches = new BatchCoalescer((messages) => handler(messages, ending.signal));
    const watchdog = setInterval(() => batches.busy || end(new Error('it has hung')), HUNG_MS);
    // kafkajs times its heartbeats by the wall clock, and would send none until that had caught up.
    const wasSetBack = watchClock();
    const clockWatch = setInterval(() => wasSetBack() && end(new Error('the clock was set back')), HEARTBEAT_MS);
    const { CRASH, FETCH, GROUP_JOIN, REQUEST_TIMEOUT } = consumer.events;
    consumer.on(FETCH, () => watchdog.refresh());
    consumer.on(CRASH, ({ payload }) => end(payload.error));
    consumer.on(REQUEST_TIMEOUT, ({ payload }) => end(new Error(`${payload.apiName} timed out`)));
    consumer.on(GROUP_JOIN, ({ payload }) => {
      this.joined = !ending.signal.aborted;
      this.logger.info({ partitions: Object.values(payload.memberAssignment).flat() }, 'Joined the consumer group');
    });
    this.stopping.signal.addEventListener('abort', end);

    this.client
      .check(['observations'])
      .then(beforeJoining)
      .then(() => this.run(consumer, batches))
      .catch(end);
    await ended;

    this.joined = false;
    this.stopping.signal.removeEventListener('abort', end);
    clearInterval(watchdog);
    clearInterval(clockWatch);
    if (!this.stopping.signal.aborted) connection.destroy();
    await within(LEAVE_TIMEOUT_MS, consumer.disconnect()).catch(() => undefined);
    connection.destroy();
    if (!this.stopping.signal.aborted) await batches.idle();
    return ending.signal.reason as Error;
  }

  private createConsumer({ kafka }: KafkaConnection): Consumer {
    return kafka.consumer({
      groupId: projectionGroup(this.settings),
      allowAutoTopicCreation: false,
      metadataMaxAge: METADATA_MAX_AGE_MS,
      sessionTimeout: SESSION_TIMEOUT_MS,
      heartbeatInterval: HEARTBEAT_MS,
      rebalanceTimeout: REBALANCE_TIMEOUT_MS,
      maxBytes: MAX_FETCH_BYTES,
      // A fetch returns as soon as there is a message. Idle, kafkajs sends heartbeats only between fetches.
      maxWaitTimeInMs: HEARTBEAT_MS / 2,
      // kafkajs restarts after some crashes only, and on its old connections.
      retry: { retries: 5, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  private async run(consumer: Consumer, batches: BatchCoalescer): Promise<void> {
    await consumer.connect();
    await consumer.subscribe({ topic: this.client.nameOf('observations'), fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      partitionsConsumedConcurrently: MAX_PARTITIONS,
      eachBatch: (payload) => batches.add(payload),
    });
  }
}

/** Returns a test of whether the wall clock has since been set back by more than a heartbeat. */
function watchClock(): () => boolean {
  let lead = Date.now() - performance.now();
  return () => {
    const before = lead;
    lead = Date.now() - performance.now();
    return before - lead > HEARTBEAT_MS;
  };
}
