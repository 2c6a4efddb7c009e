import { readFileSync } from 'node:fs';
import { InvalidArgumentError, Option } from 'commander';

const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
type SaslMechanism = (typeof SASL_MECHANISMS)[number];

export interface KafkaSettings {
  /** Each `host:port`. */
  readonly brokers: readonly string[];
  readonly topicPrefix: string;
  /** Of the observations topic, when it is created. */
  readonly partitions: number;
  /** By default the broker's own. */
  readonly replication?: number;
  /** PEM text. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly sasl?: { readonly mechanism: SaslMechanism; readonly username: string; readonly password: string };
}

/** What commander makes of `kafkaOptions`. */
export interface KafkaOptionValues {
  readonly kafkaBrokers?: readonly string[];
  readonly kafkaTopicPrefix: string;
  readonly kafkaPartitions: number;
  readonly kafkaReplication?: number;
  readonly kafkaTls?: boolean;
  readonly kafkaTlsCa?: string;
  readonly kafkaTlsCert?: string;
  readonly kafkaTlsKey?: string;
  readonly kafkaSaslMechanism?: SaslMechanism;
  readonly kafkaSaslUsername?: string;
  readonly kafkaSaslPassword?: string;
}

export function kafkaOptions(): Option[] {
  return [
    option('brokers <list>', 'Kafka brokers as host:port, separated by commas').argParser(parseBrokers),
    option('topic-prefix <name>', 'start of the names of the topics and the consumer group')
      .argParser(parsePrefix)
      .default('navhealth'),
    option('partitions <count>', 'partitions of the observations topic, when it is created')
      .argParser(countUpTo(128))
      .default(8),
    option('replication <count>', "replicas of each topic, when it is created (default: the broker's)").argParser(
      countUpTo(15),
    ),
    option('tls [true|false]', 'connect over TLS; any of the TLS files implies it').argParser(parseSwitch),
    option('tls-ca <file>', "PEM certificates to trust in place of Node's own"),
    option('tls-cert <file>', 'PEM client certificate'),
    option('tls-key <file>', 'PEM key of the client certificate'),
    option('sasl-mechanism <name>', SASL_MECHANISMS.join(', ')).argParser(parseMechanism),
    option('sasl-username <name>', 'SASL user'),
    option('sasl-password <password>', 'SASL password; prefer the variable, since others can see a flag'),
  ];
}

/** Undefined where no brokers are named. */
export function kafkaSettings(values: KafkaOptionValues): KafkaSettings | undefined {
  if (!values.kafkaBrokers?.length) return undefined;
  return {
    brokers: values.kafkaBrokers,
    topicPrefix: values.kafkaTopicPrefix,
    partitions: values.kafkaPartitions,
    replication: values.kafkaReplication,
    tls: tlsSettings(values),
    sasl: saslSettings(values),
  };
}

function tlsSettings({ kafkaTls, kafkaTlsCa, kafkaTlsCert, kafkaTlsKey }: KafkaOptionValues): KafkaSettings['tls'] {
  if (!kafkaTlsCa && !kafkaTlsCert && !kafkaTlsKey) return kafkaTls ? {} : undefined;
  if (kafkaTls === false) throw new Error('--kafka-tls is false, but a TLS file is named.');
  if (!kafkaTlsCert !== !kafkaTlsKey) throw new Error('--kafka-tls-cert and --kafka-tls-key go together.');
  return { ca: readPem('ca', kafkaTlsCa), cert: readPem('cert', kafkaTlsCert), key: readPem('key', kafkaTlsKey) };
}

function readPem(name: string, path: string | undefined): string | undefined {
  if (!path) return undefined;
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new Error(`--kafka-tls-${name} cannot be read: ${(error as Error).message}`, { cause: error });
  }
  if (!text.includes('-----BEGIN ')) throw new Error(`--kafka-tls-${name}: ${path} is not a PEM file.`);
  return text;
}

function saslSettings(values: KafkaOptionValues): KafkaSettings['sasl'] {
  const { kafkaSaslMechanism: mechanism, kafkaSaslUsername: username, kafkaSaslPassword: password } = values;
  if (mechanism && username && password) return { mechanism, username, password };
  if (!mechanism && !username && !password) return undefined;
  throw new Error('--kafka-sasl-mechanism, --kafka-sasl-username and --kafka-sasl-password go together.');
}

/** `tls-ca <file>` is `--kafka-tls-ca` and KAFKA_TLS_CA. */
function option(flag: string, description: string): Option {
  const variable = `KAFKA_${flag.split(' ')[0].replaceAll('-', '_').toUpperCase()}`;
  return new Option(`--kafka-${flag}`, description).env(variable).helpGroup('Kafka:');
}

function parseBrokers(text: string): string[] {
  const brokers = text.split(/[\s,]+/).filter(Boolean);
  for (const broker of brokers) {
    // kafkajs splits at the first colon, so an IPv6 broker needs a name.
    const port = Number(/^[\w.-]+:(\d+)$/.exec(broker)?.[1]);
    if (!(port >= 1 && port <= 65_535)) throw new InvalidArgumentError('Give each broker as host:port.');
  }
  return brokers;
}

function parsePrefix(text: string): string {
  if (/^[\w.-]{1,200}$/.test(text)) return text;
  throw new InvalidArgumentError('Use up to 200 letters, digits, dots, hyphens and underscores.');
}

function countUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

function parseSwitch(text: string): boolean | undefined {
  if (text === '') return undefined;
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  if (/^(false|no|off|0)$/i.test(text)) return false;
  throw new InvalidArgumentError('Give true or false.');
}

function parseMechanism(text: string): SaslMechanism | undefined {
  const mechanism = SASL_MECHANISMS.find((name) => name === text.toLowerCase());
  if (mechanism || text === '') return mechanism;
  throw new InvalidArgumentError(`Choose from ${SASL_MECHANISMS.join(', ')}.`);
}
