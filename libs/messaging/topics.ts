import type { Admin, ITopicConfig } from 'kafkajs';
import type { KafkaSettings } from './kafka-options.js';

export type Topic = 'observations' | 'dead-letters' | 'transitions' | 'satellites';

const TOPIC_CONFIGS: Readonly<Record<Topic, Readonly<Record<string, string>>>> = {
  // kafkajs reads gzip only, and one batch in another codec would stop the consumer for good. This way the broker
  // unpacks whatever another producer sends.
  observations: { 'compression.type': 'uncompressed' },
  'dead-letters': { 'retention.ms': '-1' },
  transitions: {},
  // A broker never compacts the segment that it is writing.
  satellites: { 'cleanup.policy': 'compact', 'segment.ms': '600000' },
};

export const TOPICS = Object.keys(TOPIC_CONFIGS) as Topic[];

export function topicName({ topicPrefix }: Pick<KafkaSettings, 'topicPrefix'>, topic: Topic): string {
  return `${topicPrefix}.${topic}`;
}

/** Leaves a topic that exists as it is, so that an operator can create it first and grant no right to create. */
export async function createTopics(admin: Admin, settings: KafkaSettings, topics: readonly Topic[]): Promise<void> {
  const existing = new Set(await admin.listTopics());
  const missing = topics.map((topic) => configOf(settings, topic)).filter(({ topic }) => !existing.has(topic));
  if (missing.length === 0) return;
  try {
    // `waitForLeaders` fails on a KRaft broker that has not heard of the topic yet.
    await admin.createTopics({ topics: missing, waitForLeaders: false });
  } catch (error) {
    const causes = (error as { errors?: (Error & { type?: string })[] }).errors;
    const cause = causes?.find(({ type }) => type !== 'TOPIC_ALREADY_EXISTS');
    throw cause ? new Error(`topics cannot be created: ${cause.message}`, { cause: error }) : error;
  }
}

function configOf(settings: KafkaSettings, topic: Topic): ITopicConfig {
  return {
    topic: topicName(settings, topic),
    // Kafka keeps order within a partition only, and the transitions are one sequence.
    numPartitions: topic === 'observations' ? settings.partitions : 1,
    replicationFactor: settings.replication,
    configEntries: Object.entries(TOPIC_CONFIGS[topic]).map(([name, value]) => ({ name, value })),
  };
}
