import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Consumer, EachBatchPayload } from 'kafkajs';
import type { Logger } from 'pino';
import { pause, within } from '#service/waiting';
import { type KafkaClient, projectionGroup } from './kafka-client.js';
import { KafkaConnection } from './kafka-connection.js';
import { type KafkaSettings, MAX_PARTITIONS } from './kafka-options.js';

export interface ConsumedMessage {
  readonly topic: string;
  readonly partition: number;
  readonly offset: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
}

/** Offsets move once this resolves. If it rejects, the messages come again. It must end soon after `signal` aborts. */
export type MessagesHandler = (messages: readonly ConsumedMessage[], signal: AbortSignal) => Promise<void>;

/** How long the partitions of a killed instance stay unread. */
const SESSION_TIMEOUT_MS = 10_000;
const HEARTBEAT_MS = 1000;
const REBALANCE_TIMEOUT_MS = 30_000;
/** Longer than any request of a working consumer, a join included. */
const HUNG_MS = REBALANCE_TIMEOUT_MS + 15_000;
const LEAVE_TIMEOUT_MS = 5000;
const RESTART_DELAY_MS = 1000;
/** From each broker. Nothing more is fetched from it until these are handled, which bounds memory. */
const MAX_FETCH_BYTES = 8 * 1024 * 1024;

/** A member of the projection's group. Whatever goes wrong, it joins again on new connections until it is stopped. */
export class ObservationsConsumer {
  private readonly stopping = new AbortController();
  private running?: Promise<void>;
  private joined = false;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly client: KafkaClient,
    private readonly logger: Logger,
  ) {}

  get isMember(): boolean {
    return this.joined;
  }

  start(handler: MessagesHandler): void {
    this.running = this.supervise(handler);
  }

  /** Lets the messages in hand finish, commits them and leaves the group. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async supervise(handler: MessagesHandler): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      const failure = await this.consume(handler);
      if (signal.aborted) return;
      this.logger.warn(`The Kafka consumer starts again: ${failure.message}`);
      await pause(RESTART_DELAY_MS, signal);
    }
  }

  /** One membership, from connecting to the reason why it ended. */
  private async consume(handler: MessagesHandler): Promise<Error> {
    const connection = new KafkaConnection(this.settings, this.logger);
    const consumer = this.createConsumer(connection);
    const ending = new AbortController();
    const end = (reason?: unknown): void => ending.abort(reason);
    const ended = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
    const batches = new BatchCoalescer((messages) => handler(messages, ending.signal));
    const watchdog = setInterval(() => batches.busy || end(new Error('it has hung')), HUNG_MS);
    const { CRASH, FETCH, GROUP_JOIN, REQUEST_TIMEOUT } = consumer.events;
    consumer.on(FETCH, () => watchdog.refresh());
    consumer.on(CRASH, ({ payload }) => end(payload.error));
    consumer.on(REQUEST_TIMEOUT, ({ payload }) => end(new Error(`${payload.apiName} timed out`)));
    consumer.on(GROUP_JOIN, ({ payload }) => {
      this.joined = !ending.signal.aborted;
      this.logger.info({ partitions: Object.values(payload.memberAssignment).flat() }, 'Joined the consumer group');
    });
    this.stopping.signal.addEventListener('abort', end);

    this.run(consumer, batches).catch(end);
    await ended;

    this.joined = false;
    this.stopping.signal.removeEventListener('abort', end);
    clearInterval(watchdog);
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
    await this.client.check();
    await consumer.connect();
    await consumer.subscribe({ topic: this.client.nameOf('observations'), fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      partitionsConsumedConcurrently: MAX_PARTITIONS,
      eachBatch: (payload) => batches.add(payload),
    });
  }
}

/** Joins the batches that kafkajs hands over partition by partition into one call of the handler and one commit. */
class BatchCoalescer {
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
      own.map(({ offset, key, value }) => ({ topic, partition, offset, key, value })),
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
