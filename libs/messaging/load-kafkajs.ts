import { createRequire } from 'node:module';
import type * as KafkaJs from 'kafkajs';
import { boundedGzip } from './bounded-gzip.js';

// kafkajs 2.2.4 has faults that are mended here, as it is loaded.

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests(this: RequestQueue): void;
}

interface Runner {
  readonly running: boolean;
  fetch(this: Runner, nodeId: string): Promise<unknown[]>;
}

interface MetadataApi {
  protocol(choice: {
    version: number;
  }): (question: { topics: string[] }) => { request: { encode(): Promise<unknown> } };
}

const require = createRequire(import.meta.url);

let kafkaJs: typeof KafkaJs | undefined;

/** On first use, so that commands and services without Kafka do not pay for it. */
export function loadKafkaJs(): typeof KafkaJs {
  if (kafkaJs) return kafkaJs;
  // With nothing queued, kafkajs 2.2.4 sets a timer with a negative delay that sets itself again: every connection
  // would wake the process a thousand times a second. `push` schedules the check whenever it queues a request.
  const { prototype } = require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
  askForNoTopicsAsSuch();
  endFetchersOnceStopped();
  kafkaJs = require('kafkajs') as typeof KafkaJs;
  kafkaJs.CompressionCodecs[kafkaJs.CompressionTypes.GZIP] = () => boundedGzip;
  return kafkaJs;
}

/**
 * Where it needs only the list of brokers, kafkajs asks for the metadata of no topic. But it writes an empty list as
 * null, which means every topic, and then fails on any partition of anyone's that has no leader.
 */
function askForNoTopicsAsSuch(): void {
  const api = require('kafkajs/src/protocol/requests/metadata') as MetadataApi;
  const Encoder = require('kafkajs/src/protocol/encoder');
  const { protocol } = api;
  api.protocol = (choice) => (question) => {
    const exchange = protocol(choice)(question);
    // From version 4 (Kafka 0.11) the list is followed by whether to create what is missing.
    if (question.topics.length === 0 && choice.version >= 4) {
      exchange.request.encode = async () => new Encoder().writeInt32(0).writeBoolean(false);
    }
    return exchange;
  };
}

/**
 * When the list of brokers changes, a consumer replaces its fetchers. If it is stopped meanwhile, it starts the new ones
 * all the same, and each gets an empty answer at once and asks again. That loop never lets the event loop turn.
 */
function endFetchersOnceStopped(): void {
  const { prototype } = require('kafkajs/src/consumer/runner') as { prototype: Runner };
  const { fetch } = prototype;
  prototype.fetch = function (nodeId) {
    return this.running ? fetch.call(this, nodeId) : Promise.reject(new Error('the consumer has stopped'));
  };
}
