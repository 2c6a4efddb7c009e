import type { Admin, IResourceConfigEntry, ITopicConfig } from 'kafkajs';
import type { Logger } from 'pino';
import { protocolError } from './kafka-errors.js';
import { DEFAULT_RETENTION_DAYS, type KafkaSettings } from './kafka-options.js';

export type Topic = 'observations' | 'dead-letters' | 'transitions' | 'satellites';

type TopicConfig = Readonly<Record<string, string | number>>;

const DAY_MS = 86_400_000;
const TRANSITIONS_DAYS = 30;

const TOPIC_CONFIGS: Readonly<Record<Topic, (settings: KafkaSettings) => TopicConfig>> = {
  observations: ({ retentionDays = DEFAULT_RETENTION_DAYS, retentionGb, partitions }) => ({
    // kafkajs reads gzip only, and one batch in another codec would stop the consumer for good. This way the broker
    // turns whatever any producer sends into gzip.
    'compression.type': 'gzip',
    'retention.ms': retentionDays * DAY_MS,
    // It holds for each partition. Left out, a limit of the broker's would cut the days short unseen.
    'retention.bytes': retentionGb === undefined ? -1 : Math.floor((retentionGb * 1e9) / partitions),
    // Only whole segments are deleted, and by default one grows for a week or to 1 GiB.
    'segment.ms': DAY_MS,
    'segment.bytes': 128 * 1024 * 1024,
  }),
  'dead-letters': () => ({ 'retention.ms': -1 }),
  transitions: () => ({ 'retention.ms': TRANSITIONS_DAYS * DAY_MS }),
  // A broker never compacts the segment that it is writing.
  satellites: () => ({ 'cleanup.policy': 'compact', 'segment.ms': 600_000 }),
};

/** How brokers, and the policies of hosted ones, refuse a topic's settings. */
const REFUSALS = new Set(['INVALID_CONFIG', 'POLICY_VIOLATION', 'INVALID_REQUEST']);

export const TOPICS = Object.keys(TOPIC_CONFIGS) as Topic[];

export function topicName({ topicPrefix }: Pick<KafkaSettings, 'topicPrefix'>, topic: Topic): string {
  return `${topicPrefix}.${topic}`;
}

/** Leaves a topic that exists as it is, so that an operator can create it first and grant no right to create. */
export async function createTopic(admin: Admin, settings: KafkaSettings, topic: Topic, logger: Logger): Promise<void> {
  const wanted = configOf(settings, topic);
  if (await exists(admin, wanted.topic)) return;
  const isAccepted = async (configEntries: IResourceConfigEntry[], validateOnly: boolean): Promise<boolean> => {
    try {
      // `waitForLeaders` fails on a KRaft broker that has not heard of the topic yet.
      await admin.createTopics({ topics: [{ ...wanted, configEntries }], validateOnly, waitForLeaders: false });
      return true;
    } catch (error) {
      const cause = protocolError(error);
      if (!cause) throw error;
      if (REFUSALS.has(cause.type) && configEntries.length > 0) return false;
      throw new Error(`topics cannot be created: ${cause.message}`, { cause: error });
    }
  };
  if (await isAccepted(wanted.configEntries, false)) return;

  const accepted: IResourceConfigEntry[] = [];
  for (const entry of wanted.configEntries) if (await isAccepted([...accepted, entry], true)) accepted.push(entry);
  const kept = (await isAccepted(accepted, false)) ? accepted : [];
  if (kept !== accepted) await isAccepted(kept, false);
  const refused = wanted.configEntries.filter((entry) => !kept.includes(entry));
  logger.warn(
    { topic: wanted.topic, refused },
    "The broker refused settings of a new topic, which has the broker's own",
  );
}

async function exists(admin: Admin, name: string): Promise<boolean> {
  try {
    await admin.fetchTopicMetadata({ topics: [name] });
    return true;
  } catch (error) {
    const type = protocolError(error)?.type;
    if (type === 'UNKNOWN_TOPIC_OR_PARTITION') return false;
    if (type === 'LEADER_NOT_AVAILABLE') return true;
    throw error;
  }
}

function configOf(settings: KafkaSettings, topic: Topic): ITopicConfig & { configEntries: IResourceConfigEntry[] } {
  const { replication, partitions } = settings;
  const config: TopicConfig = {
    ...TOPIC_CONFIGS[topic](settings),
    // Otherwise "all in-sync replicas" can be the leader alone, and its loss takes acknowledged messages with it.
    ...(replication !== undefined && replication >= 3 && { 'min.insync.replicas': 2 }),
  };
  return {
    topic: topicName(settings, topic),
    // Kafka keeps order within a partition only, and the transitions are one sequence.
    numPartitions: topic === 'observations' ? partitions : 1,
    replicationFactor: replication,
    configEntries: Object.entries(config).map(([name, value]) => ({ name, value: String(value) })),
  };
}
