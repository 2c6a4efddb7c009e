import { InvalidArgumentError, type Option, type OptionValues } from 'commander';
import { fileText, integer, setting, toggle } from '#service/options';

export const DEFAULT_TOPIC_PREFIX = 'navhealth';
export const DEFAULT_RETENTION_DAYS = 7;

const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
type SaslMechanism = (typeof SASL_MECHANISMS)[number];

export interface KafkaSettings {
  /** Each `host:port`. */
  readonly brokers: readonly string[];
  readonly topicPrefix: string;
  /** This and the retention are those of the observations topic, when it is created. */
  readonly partitions: number;
  readonly retentionDays?: number;
  /** Of all its partitions together. By default there is no limit. */
  readonly retentionGb?: number;
  /** By default the broker's own. */
  readonly replication?: number;
  /** PEM text. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly sasl?: { readonly mechanism: SaslMechanism; readonly username: string; readonly password: string };
}

/** There are fewer keys than this, so more partitions would stay empty. */
export const MAX_PARTITIONS = 128;

export function kafkaOptions(): Option[] {
  const pem = { parse: pemText };
  return [
    setting('--kafka-brokers <list>', 'KAFKA_BROKERS', 'Kafka brokers as host:port, separated by commas', {
      parse: parseBrokers,
    }),
    setting('--kafka-topic-prefix <name>', 'KAFKA_TOPIC_PREFIX', 'start of the names of topics and consumer group', {
      parse: parsePrefix,
      fallback: DEFAULT_TOPIC_PREFIX,
    }),
    setting('--kafka-partitions <count>', 'KAFKA_PARTITIONS', 'partitions of a new observations topic', {
      parse: integer(1, MAX_PARTITIONS),
      fallback: 8,
    }),
    setting('--kafka-retention-days <days>', 'KAFKA_RETENTION_DAYS', 'how long a new observations topic keeps data', {
      parse: integer(1, 36_500),
      fallback: DEFAULT_RETENTION_DAYS,
    }),
    setting('--kafka-retention-gb <size>', 'KAFKA_RETENTION_GB', 'and how many gigabytes at most (default: no limit)', {
      parse: integer(1, 1_000_000),
    }),
    setting('--kafka-replication <count>', 'KAFKA_REPLICATION', "replicas of a new topic (default: the broker's)", {
      parse: integer(1, 32_767),
    }),
    toggle('--kafka-tls', 'KAFKA_TLS', 'TLS to Kafka; each of the three files implies it'),
    setting('--kafka-tls-ca <file>', 'KAFKA_TLS_CA', "authority that signed the brokers' certificates", pem),
    setting('--kafka-tls-cert <file>', 'KAFKA_TLS_CERT', 'client certificate for Kafka', pem),
    setting('--kafka-tls-key <file>', 'KAFKA_TLS_KEY', 'key of that client certificate', pem),
    setting('--kafka-sasl-mechanism <name>', 'KAFKA_SASL_MECHANISM', SASL_MECHANISMS.join(', '), {
      parse: parseMechanism,
    }),
    setting('--kafka-sasl-username <name>', 'KAFKA_SASL_USERNAME', 'SASL user'),
    setting('--kafka-sasl-password <text>', 'KAFKA_SASL_PASSWORD', 'SASL password; other users can see a flag'),
  ];
}

/** Undefined if no broker is named. */
export function kafkaSettings(values: OptionValues): KafkaSettings | undefined {
  if (values.kafkaBrokers === undefined) return undefined;
  return {
    brokers: values.kafkaBrokers,
    topicPrefix: values.kafkaTopicPrefix,
    partitions: values.kafkaPartitions,
    retentionDays: values.kafkaRetentionDays,
    retentionGb: values.kafkaRetentionGb,
    replication: values.kafkaReplication,
    tls: tlsSettings(values),
    sasl: saslSettings(values),
  };
}

function tlsSettings(values: OptionValues): KafkaSettings['tls'] {
  const { kafkaTls: on, kafkaTlsCa: ca, kafkaTlsCert: cert, kafkaTlsKey: key } = values;
  if (!cert !== !key) throw new Error('KAFKA_TLS_CERT and KAFKA_TLS_KEY must be given together.');
  return on || ca || cert ? { ca, cert, key } : undefined;
}

function saslSettings(values: OptionValues): KafkaSettings['sasl'] {
  const { kafkaSaslMechanism: mechanism, kafkaSaslUsername: username, kafkaSaslPassword: password } = values;
  if (mechanism && username && password) return { mechanism, username, password };
  if (!mechanism && !username && !password) return undefined;
  throw new Error('KAFKA_SASL_MECHANISM, KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD must be given together.');
}

function parseBrokers(text: string): string[] {
  const brokers = text.split(/[\s,]+/).filter(Boolean);
  // kafkajs splits at the first colon, so an IPv6 broker needs a name.
  const ports = brokers.map((broker) => Number(/^[\w.-]+:(\d+)$/.exec(broker)?.[1]));
  if (ports.length > 0 && ports.every((port) => port >= 1 && port <= 65_535)) return brokers;
  throw new InvalidArgumentError('Each broker must be host:port.');
}

function parsePrefix(text: string): string {
  if (/^[\w.-]{1,200}$/.test(text)) return text;
  throw new InvalidArgumentError('It must be up to 200 letters, digits, dots, hyphens and underscores.');
}

function parseMechanism(text: string): SaslMechanism {
  const mechanism = SASL_MECHANISMS.find((name) => name === text.toLowerCase());
  if (mechanism) return mechanism;
  throw new InvalidArgumentError(`It must be one of ${SASL_MECHANISMS.join(', ')}.`);
}

function pemText(path: string): string {
  const text = fileText(path);
  if (text.includes('-----BEGIN ')) return text;
  throw new InvalidArgumentError('It must be a PEM file, not a Java key store.');
}
