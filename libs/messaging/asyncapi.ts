import { z } from 'zod';
import { transitionSchema } from '#contract';
import { deadLetterHeadersSchema } from './dead-letter.js';
import { DEFAULT_TOPIC_PREFIX } from './kafka-options.js';
import { satelliteEventSchema } from './satellite-event.js';
import { type Topic, topicName, TOPICS } from './topics.js';
import { observationsMessageSchema } from './wire-schema.js';

interface Channel {
  readonly description: string;
  readonly message: string;
  readonly key?: z.ZodType;
  readonly headers?: z.ZodType;
  /** Absent where the value is any bytes. */
  readonly payload?: z.ZodType;
}

const satelliteKey = z.string().regex(/^G\d\d$/);

const CHANNELS: Readonly<Record<Topic, Channel>> = {
  observations: {
    description: 'What ingest has read. A message holds many observations of one key, and may be repeated.',
    message: 'Observations',
    key: z.union([satelliteKey, z.enum(['positions', 'almanacs', 'notices'])]),
    payload: observationsMessageSchema,
  },
  'dead-letters': {
    description: 'Messages of the observations topic that could not be read or stored, with their own key and value.',
    message: 'DeadLetter',
    headers: deadLetterHeadersSchema,
  },
  transitions: {
    description: 'Every change of a verdict, in cursor order, at least once. Skip a cursor that is not above the last.',
    message: 'Transition',
    key: satelliteKey,
    payload: transitionSchema,
  },
  satellites: {
    description: "Compacted: each satellite's current state, sent on every change and again before it runs out.",
    message: 'SatelliteState',
    key: satelliteKey,
    payload: satelliteEventSchema,
  },
};

/** The AsyncAPI 3.0 document of the topics, made from the schemas that the code itself uses. */
export function asyncApiDocument(version: string): Record<string, unknown> {
  const operation = (action: 'send' | 'receive', topic: Topic): [string, object] => [
    `${action}${CHANNELS[topic].message}`,
    { action, channel: { $ref: `#/channels/${topic}` } },
  ];
  return {
    asyncapi: '3.0.0',
    info: {
      title: 'navhealth events',
      version,
      description:
        'The Kafka topics of navhealth. The events of GET /v1/transitions/stream are Transition messages too.',
    },
    defaultContentType: 'application/json',
    channels: Object.fromEntries(TOPICS.map((topic) => [topic, describeChannel(topic)])),
    operations: Object.fromEntries([
      ...TOPICS.map((topic) => operation('send', topic)),
      operation('receive', 'observations'),
    ]),
  };
}

function describeChannel(topic: Topic): object {
  const { description, message, key, headers, payload } = CHANNELS[topic];
  return {
    address: topicName({ topicPrefix: '{prefix}' }, topic),
    description,
    parameters: { prefix: { description: 'KAFKA_TOPIC_PREFIX', default: DEFAULT_TOPIC_PREFIX } },
    messages: {
      [message]: {
        name: message,
        ...(payload ? { payload: jsonSchema(payload) } : { contentType: 'application/octet-stream' }),
        ...(headers && { headers: jsonSchema(headers) }),
        ...(key && { bindings: { kafka: { key: jsonSchema(key) } } }),
      },
    },
  };
}

/** AsyncAPI's schemas extend draft 7. The input view leaves room for the fields of later versions. */
function jsonSchema(schema: z.ZodType): object {
  return z.toJSONSchema(schema, { target: 'draft-7', io: 'input' });
}
