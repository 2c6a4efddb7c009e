import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { pino } from 'pino';
import { inject } from 'vitest';
import type { KafkaSettings } from '#messaging';
import { KafkaConnection } from '../../libs/messaging/kafka-connection.js';
import { type Topic, topicName } from '../../libs/messaging/topics.js';
import { lacks } from './requirements.js';

export { type Broker, startBroker } from './kafka-broker.js';

export interface TestKafka {
  readonly settings: KafkaSettings;
  /** The same settings, for a navhealth process. */
  readonly env: Readonly<Record<string, string>>;
  /** Everything that a topic holds now. */
  read(topic: Topic): Promise<ReadMessage[]>;
}

export interface ReadMessage {
  readonly partition: number;
  readonly key?: string;
  readonly value: string;
  readonly headers: Readonly<Record<string, string>>;
}

export const silentLogger = pino({ level: 'silent' });

/** For `describe.skipIf(lacksKafka())`. */
export function lacksKafka(): boolean {
  return !process.env.KAFKA_BROKERS && lacksOwnBroker();
}

/** For tests that call `startBroker`, which KAFKA_BROKERS cannot stand in for. */
export function lacksOwnBroker(): boolean {
  if (lacks('java')) return true;
  const major = Number(/version "(\d+)/.exec(spawnSync('java', ['-version'], { encoding: 'utf8' }).stderr)?.[1]);
  if (!(major >= 17)) {
    const message = 'The Kafka tests need Java 17 or later, or KAFKA_BROKERS.';
    if (process.env.CI === 'true') throw new Error(message);
    process.stderr.write(`${message} Skipping them.\n`);
    return true;
  }
  if (!lacks('maven')) return false;
  process.stderr.write('Java is here, but Kafka is fetched with Maven: install it, or set KAFKA_BROKERS.\n');
  return true;
}

/** A topic prefix of its own, on the given broker, or else KAFKA_BROKERS, or else the run's shared broker. */
export async function createKafka(address?: string): Promise<TestKafka> {
  const brokers = address ?? (process.env.KAFKA_BROKERS || (await sharedBroker()));
  const settings = {
    brokers: brokers.split(','),
    topicPrefix: `test-${randomBytes(6).toString('hex')}`,
    partitions: 4,
  };
  return {
    settings,
    env: { KAFKA_BROKERS: brokers, KAFKA_TOPIC_PREFIX: settings.topicPrefix, KAFKA_PARTITIONS: '4' },
    read: (topic) => readTopic(settings, topicName(settings, topic)),
  };
}

async function sharedBroker(): Promise<string> {
  const answer = (await json(connect(inject('kafkaStarterPort'), '127.0.0.1'))) as { address: string; error?: string };
  if (answer.error) throw new Error(answer.error);
  return answer.address;
}

async function readTopic(settings: KafkaSettings, topic: string): Promise<ReadMessage[]> {
  const connection = new KafkaConnection(settings, silentLogger);
  const consumer = connection.kafka.consumer({
    groupId: `${topic}.${randomBytes(6).toString('hex')}`,
    maxWaitTimeInMs: 50,
    retry: { retries: 20, restartOnFailure: async () => false },
  });
  try {
    const admin = connection.kafka.admin();
    await admin.connect();
    const ranges = (await admin.fetchTopicOffsets(topic)).filter(({ low, high }) => low !== high);
    const ends = new Map(ranges.map(({ partition, high }) => [partition, Number(high)]));
    const records: ReadMessage[] = [];
    if (ends.size === 0) return records;
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await new Promise<void>((resolve, reject) => {
      consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
      const eachMessage = async ({ partition, message: { key, value, headers, offset } }) => {
        const texts = Object.fromEntries(Object.entries(headers).map(([name, text]) => [name, String(text)]));
        records.push({ partition, key: key?.toString(), value: String(value ?? ''), headers: texts });
        if (Number(offset) + 1 === ends.get(partition)) ends.delete(partition);
        if (ends.size === 0) resolve();
      };
      consumer.run({ autoCommit: false, eachMessage }).catch(reject);
    });
    return records;
  } finally {
    await consumer.disconnect();
    connection.destroy();
  }
}
