import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin, Producer } from 'kafkajs';
import type { Logger } from 'pino';
import { within } from '#service/waiting';
import { KafkaConnection, loadKafkaJs, REQUEST_TIMEOUT_MS } from './kafka-connection.js';
import type { KafkaSettings } from './kafka-options.js';
import { createTopics, type Topic, topicName } from './topics.js';

export interface OutgoingMessage {
  readonly key: string | Buffer | null;
  readonly value: string | Buffer | null;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface PartitionProgress {
  readonly partition: number;
  /** The next offset that the group will read. */
  readonly committed: number;
  /** The offset that the next message will get. */
  readonly end: number;
}

interface Session {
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
  private session?: Session;
  private closed = false;

  /** `topics` are created on connecting, where they are missing. */
  constructor(
    private readonly settings: KafkaSettings,
    private readonly topics: readonly Topic[],
    private readonly logger: Logger,
  ) {}

  nameOf(topic: Topic): string {
    return topicName(this.settings, topic);
  }

  /** Resolves once a broker has answered and the topics exist. */
  async check(): Promise<void> {
    await this.use(({ admin }) => admin.describeCluster());
  }

  /** Resolves once all in-sync replicas have the messages. They keep their order unless `concurrently` is set. */
  async send(topic: Topic, messages: readonly OutgoingMessage[], { concurrently = false } = {}): Promise<void> {
    const requests = splitBySize(messages).values();
    const sendNext = async (): Promise<void> => {
      for (const messages of requests) {
        await this.use(({ producer }) => producer.send({ topic: this.nameOf(topic), acks: -1, messages }));
      }
    };
    await Promise.all(Array.from({ length: concurrently ? REQUESTS_IN_FLIGHT : 1 }, sendNext));
  }

  /** How far the projection's group has come on each partition of the observations. */
  progress(): Promise<PartitionProgress[]> {
    const topic = this.nameOf('observations');
    return this.use(async ({ admin }) => {
      const ranges = await admin.fetchTopicOffsets(topic);
      const [group] = await admin.fetchOffsets({ groupId: projectionGroup(this.settings), topics: [topic] });
      return ranges.map(({ partition, low, high }) => {
        const committed = group.partitions.find((entry) => entry.partition === partition)?.offset ?? low;
        // Negative before the first commit; below `low` once retention has overtaken the group.
        return { partition, committed: Math.max(Number(committed), Number(low)), end: Number(high) };
      });
    });
  }

  close(): void {
    this.closed = true;
    this.session?.connection.destroy();
  }

  private async use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    if (this.closed) throw new Error('the Kafka client is closed');
    const session = (this.session ??= this.open());
    try {
      await session.ready;
      return await untilSettled(() => work(session));
    } catch (error) {
      session.connection.destroy();
      if (this.session === session) this.session = undefined;
      throw new Error(`Kafka at ${this.settings.brokers.join(',')}: ${(error as Error).message}`, { cause: error });
    }
  }

  private open(): Session {
    const connection = new KafkaConnection(this.settings, this.logger);
    const admin = connection.kafka.admin();
    const producer = connection.kafka.producer({
      allowAutoTopicCreation: false,
      // murmur2, as in the Java client.
      createPartitioner: loadKafkaJs().Partitioners.DefaultPartitioner,
      // A retry of kafkajs skips each broker that has answered, even one that has since become the leader of a failed
      // partition, and so can report lost messages as sent. We send the whole request again. It is not idempotent
      // either: kafkajs reuses the sequence numbers of a timed-out request for other messages, and repeats do no harm.
      retry: { retries: 0 },
    });
    const connect = async (): Promise<void> => {
      await admin.connect();
      await createTopics(admin, this.settings, this.topics);
      // Answered only once every partition has a leader. A send before that would fail in part, and be repeated whole.
      for (const topic of this.topics) await untilSettled(() => admin.fetchTopicOffsets(this.nameOf(topic)));
      await producer.connect();
    };
    // Long enough to time out on each dead seed broker in turn.
    return { connection, admin, producer, ready: within(REQUEST_TIMEOUT_MS * this.settings.brokers.length, connect()) };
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

/** A broker has answered, with an error that the protocol calls retriable. */
function willSettle(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  if (error.name === 'KafkaJSGroupCoordinatorNotFound') return true;
  if (error.name === 'KafkaJSProtocolError') return 'retriable' in error && error.retriable === true;
  return willSettle(error.cause);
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
