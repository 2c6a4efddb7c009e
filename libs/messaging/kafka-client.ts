import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin, Producer } from 'kafkajs';
import type { Logger } from 'pino';
import { within } from '#service/waiting';
import { KafkaConnection, METADATA_MAX_AGE_MS, REQUEST_TIMEOUT_MS } from './kafka-connection.js';
import { isLostBroker, willSettle } from './kafka-errors.js';
import type { KafkaSettings } from './kafka-options.js';
import { loadKafkaJs } from './load-kafkajs.js';
import { createTopic, type Topic, topicName } from './topics.js';

export interface OutgoingMessage {
  readonly key: string | Buffer | null;
  readonly value: string | Buffer | null;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface PartitionProgress {
  readonly partition: number;
  /** The oldest offset that Kafka still has. */
  readonly start: number;
  /** Undefined before the group's first commit, and once it has found that its offset is no longer there. */
  readonly groupOffset?: number;
  /** The next offset that the group will read. */
  readonly committed: number;
  /** The offset that the next message will get. */
  readonly end: number;
}

interface Session {
  readonly seed: number;
  readonly connection: KafkaConnection;
  readonly admin: Admin;
  readonly producer: Producer;
  readonly ready: Promise<void>;
}

/** kafkajs puts a request's messages for one partition in one batch, and a broker takes 1 MiB by default. */
const MAX_REQUEST_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 32;
const REQUESTS_IN_FLIGHT = 4;
/** For a new topic or leader to settle. */
const RETRY_DELAYS_MS = [50, 100, 200, 400, 800, 1600];

/** Produces and asks about offsets. A call fails promptly while Kafka is away; the next one connects afresh. */
export class KafkaClient {
  /** One for each topic, so that a topic that has no leader holds up no other. */
  private readonly sessions = new Map<Topic, Session>();
  /** The seed broker to ask first. It changes when a session cannot be opened. */
  private seed = 0;
  private closed = false;

  /** `topics` are those to check. A topic that is missing is created on its first use. */
  constructor(
    private readonly settings: KafkaSettings,
    private readonly topics: readonly Topic[],
    private readonly logger: Logger,
  ) {}

  nameOf(topic: Topic): string {
    return topicName(this.settings, topic);
  }

  /** Resolves once the topics exist, and the leader of each of their partitions has answered. */
  async check(topics = this.topics): Promise<void> {
    const ask = (topic: Topic): Promise<unknown> =>
      this.use(topic, ({ admin }) => admin.fetchTopicOffsets(this.nameOf(topic)));
    await Promise.all(topics.map(ask));
  }

  /** Resolves once all in-sync replicas have the messages. They keep their order unless `concurrently` is set. */
  async send(topic: Topic, messages: readonly OutgoingMessage[], { concurrently = false } = {}): Promise<void> {
    const requests = splitBySize(messages).values();
    const sendNext = async (): Promise<void> => {
      for (const messages of requests) {
        await this.use(topic, ({ producer }) => producer.send({ topic: this.nameOf(topic), acks: -1, messages }));
      }
    };
    await Promise.all(Array.from({ length: concurrently ? REQUESTS_IN_FLIGHT : 1 }, sendNext));
  }

  /** How far the projection's group has come on each partition of the observations. */
  progress(): Promise<PartitionProgress[]> {
    const topic = this.nameOf('observations');
    return this.use('observations', async ({ admin }) => {
      const ranges = await admin.fetchTopicOffsets(topic);
      const [group] = await admin.fetchOffsets({ groupId: projectionGroup(this.settings), topics: [topic] });
      return ranges.map(({ partition, low, high }) => {
        const offset = Number(group.partitions.find((entry) => entry.partition === partition)?.offset);
        const [start, groupOffset] = [Number(low), offset >= 0 ? offset : undefined];
        return { partition, start, groupOffset, committed: Math.max(groupOffset ?? 0, start), end: Number(high) };
      });
    });
  }

  close(): void {
    this.closed = true;
    for (const { connection } of this.sessions.values()) connection.destroy();
  }

  private async use<Result>(topic: Topic, work: (session: Session) => Promise<Result>, attempt = 1): Promise<Result> {
    if (this.closed) throw new Error('the Kafka client is closed');
    const session = this.sessions.get(topic) ?? this.open(topic);
    this.sessions.set(topic, session);
    let opened = false;
    try {
      await session.ready;
      opened = true;
      return await untilSettled(() => work(session));
    } catch (error) {
      session.connection.destroy();
      if (this.sessions.get(topic) === session) this.sessions.delete(topic);
      if (!opened) this.seed = session.seed + 1;
      // A broker that is stopped hands its partitions over first, so the others may well be ready.
      if (attempt < this.settings.brokers.length + Number(opened) && isLostBroker(error)) {
        return this.use(topic, work, attempt + 1);
      }
      const message = `Kafka at ${this.settings.brokers.join(',')}: ${(error as Error).message} (${this.nameOf(topic)})`;
      throw new Error(message, { cause: error });
    }
  }

  private open(topic: Topic): Session {
    const { seed } = this;
    const connection = new KafkaConnection(this.settings, this.logger, seed);
    const admin = connection.kafka.admin();
    const producer = connection.kafka.producer({
      allowAutoTopicCreation: false,
      metadataMaxAge: METADATA_MAX_AGE_MS,
      // murmur2, as in the Java client.
      createPartitioner: loadKafkaJs().Partitioners.DefaultPartitioner,
      // A retry of kafkajs skips each broker that has answered, even one that has since become the leader of a failed
      // partition, and so can report lost messages as sent. We send the whole request again. It is not idempotent
      // either: kafkajs reuses the sequence numbers of a timed-out request for other messages, and repeats do no harm.
      retry: { retries: 0 },
    });
    const connect = async (): Promise<void> => {
      await admin.connect();
      await createTopic(admin, this.settings, topic, this.logger);
      // Answered only once every partition has a leader. A send before that would fail in part, and be repeated whole.
      await untilSettled(() => admin.fetchTopicOffsets(this.nameOf(topic)));
      await producer.connect();
    };
    // Long enough to time out on each dead seed broker in turn.
    return {
      seed,
      connection,
      admin,
      producer,
      ready: within(REQUEST_TIMEOUT_MS * this.settings.brokers.length, connect()),
    };
  }
}

export function projectionGroup({ topicPrefix }: KafkaSettings): string {
  return `${topicPrefix}.projection`;
}

/** Each attempt has a deadline of ours, since some paths of kafkajs wait for ever. */
async function untilSettled<Result>(request: () => Promise<Result>): Promise<Result> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await within(REQUEST_TIMEOUT_MS, request());
    } catch (error) {
      if (attempt === RETRY_DELAYS_MS.length || !willSettle(error)) throw error;
      await sleep(RETRY_DELAYS_MS[attempt]);
    }
  }
}

function splitBySize(messages: readonly OutgoingMessage[]): OutgoingMessage[][] {
  const requests: OutgoingMessage[][] = [];
  let room = 0;
  for (const message of messages) {
    const parts = [message.key, message.value, ...Object.entries(message.headers ?? {}).flat()];
    const size = parts.reduce((sum, part) => sum + Buffer.byteLength(part ?? '') + RECORD_OVERHEAD_BYTES, 0);
    if (size > room) {
      requests.push([]);
      room = MAX_REQUEST_BYTES;
    }
    requests[requests.length - 1].push(message);
    room -= size;
  }
  return requests;
}
