import { onTestFinished } from 'vitest';
import { bitsFromHex, checkFrame } from '#gps';
import type { Delivery } from '#health';
import { decodeDeliveries, KafkaClient, type KafkaSettings, KafkaSink, ObservationsConsumer, TOPICS } from '#messaging';
import { KafkaConnection } from '../../libs/messaging/kafka-connection.js';
import { silentLogger } from '../support/kafka.js';

const frame = checkFrame('L5', bitsFromHex('8b'.padEnd(75, '5'), 300));

/** Frames told apart by their times, `from` up to `to`, spread over 32 satellites. */
export function numbered(from: number, to: number): Delivery[] {
  const observations = Array.from({ length: to - from }, (_, index) => from + index).map(
    (time) => ({ type: 'frame', station: 'roof', prn: (time % 32) + 1, time, ...frame }) as const,
  );
  return [{ receivedAt: Date.now(), live: false, observations }];
}

export function openSink(settings: KafkaSettings): KafkaSink {
  const sink = new KafkaSink(settings, silentLogger);
  onTestFinished(() => sink.close());
  return sink;
}

export async function openAdmin(settings: KafkaSettings) {
  const connection = new KafkaConnection(settings, silentLogger);
  onTestFinished(() => connection.destroy());
  const admin = connection.kafka.admin();
  await admin.connect();
  return admin;
}

/** A consumer that notes the numbers it has handled, and the partitions of each call. */
export function openConsumer(settings: KafkaSettings, beforeHandling = async () => {}) {
  const client = new KafkaClient(settings, TOPICS, silentLogger);
  const consumer = new ObservationsConsumer(settings, client, silentLogger);
  const seen: number[] = [];
  const calls: Set<number>[] = [];
  consumer.start(async (records) => {
    await beforeHandling();
    calls.push(new Set(records.map(({ partition }) => partition)));
    for (const { observations } of records.flatMap(({ value }) => decodeDeliveries(value))) {
      seen.push(...observations.map(({ time }) => time));
    }
  });
  onTestFinished(async () => {
    await consumer.stop();
    client.close();
  });
  const lag = async () => (await client.progress()).reduce((sum, { committed, end }) => sum + end - committed, 0);
  return { consumer, seen, calls, lag };
}
