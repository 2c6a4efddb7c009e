import { pino } from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import { KafkaClient, type KafkaSettings, ObservationsConsumer } from '#messaging';
import { startApi } from '../../apps/api/api.testkit.js';
import { MAX_UNPACKED_BYTES } from '../../libs/messaging/bounded-gzip.js';
import { createKafka, lacksKafka, silentLogger } from '../support/kafka.js';
import { query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';
import { drained, freshDatabase, metric, startProjection } from './projection.testkit.js';
import { numbered, openAdmin, openConsumer, openSink } from './transport.testkit.js';

async function configOf(settings: KafkaSettings) {
  const resource = { type: 2, name: `${settings.topicPrefix}.observations` };
  const { resources } = await (
    await openAdmin(settings)
  ).describeConfigs({ resources: [resource], includeSynonyms: false });
  return Object.fromEntries(resources[0].configEntries.map(({ configName, configValue }) => [configName, configValue]));
}

function urlOf({ options }): string {
  const { user, password, host, port, database } = options.extra.endpoints.current.config;
  return `postgres://${user}:${password}@${host}:${port}/${database}`;
}

describe.skipIf(lacksKafka())('a topic', () => {
  test('gets the retention that is asked for', async () => {
    const settings = { ...(await createKafka()).settings, retentionDays: 3, retentionGb: 2 };
    await openSink(settings).check();
    expect(await configOf(settings)).toMatchObject({ 'retention.ms': '259200000', 'retention.bytes': '500000000' });
  });

  test('is created without a setting that the broker refuses, and with the others', async () => {
    // No broker takes so many days.
    const settings = { ...(await createKafka()).settings, retentionDays: 1e30 };
    const warnings = [];
    const logger = pino({ level: 'warn' }, { write: (line) => warnings.push(JSON.parse(line)) });
    const client = new KafkaClient(settings, ['observations'], logger);
    onTestFinished(() => client.close());
    await client.check();
    expect(await configOf(settings)).toMatchObject({ 'compression.type': 'gzip' });
    expect(warnings).toMatchObject([{ refused: [{ name: 'retention.ms' }] }]);
  });

  test('that version 0.1.0 made is read whole when compression is turned on halfway', async () => {
    const { settings } = await createKafka();
    const [admin, topic] = [await openAdmin(settings), `${settings.topicPrefix}.observations`];
    const compression = (value: string) => [{ name: 'compression.type', value }];
    const topics = [{ topic, numPartitions: 4, configEntries: compression('uncompressed') }];
    await admin.createTopics({ topics, waitForLeaders: false });
    const sink = openSink(settings);
    await sink.publish(numbered(0, 100));
    await eventually(async () => expect((await configOf(settings))['compression.type']).toBe('uncompressed'));
    await admin.alterConfigs({ resources: [{ type: 2, name: topic, configEntries: compression('gzip') }] });
    await eventually(async () => expect((await configOf(settings))['compression.type']).toBe('gzip'));
    await sink.publish(numbered(100, 200));
    const { seen } = openConsumer(settings);
    await eventually(() => seen.length >= 200);
    expect(seen.toSorted((a, b) => a - b)).toEqual([...Array(200).keys()]);
  });

  test('whose backlog unpacks to a thousand times its size is read a part at a time, and whole', async () => {
    const { settings } = await createKafka();
    const client = new KafkaClient(settings, ['observations'], silentLogger);
    const consumer = new ObservationsConsumer(settings, client, silentLogger);
    onTestFinished(() => consumer.stop().then(() => client.close()));
    const value = Buffer.alloc(500_000, ' ');
    const keys = Array.from({ length: 100 }, (_, index) => String(index));
    await client.send(
      'observations',
      keys.map((key) => ({ key, value })),
    );
    const calls: string[][] = [];
    consumer.start(async (messages) => void calls.push(messages.map(({ key }) => String(key))));
    await eventually(() => calls.flat().length >= keys.length);
    expect(calls.flat().sort()).toEqual(keys.sort());
    expect(Math.max(...calls.map(({ length }) => length))).toBe(Math.ceil(MAX_UNPACKED_BYTES / value.length));
  });

  test('has its new partitions used and read within seconds', async () => {
    const { settings } = await createKafka();
    const [sink, { seen, calls }] = [openSink(settings), openConsumer(settings)];
    await sink.publish(numbered(0, 32));
    await eventually(() => seen.length === 32);
    const topicPartitions = [{ topic: `${settings.topicPrefix}.observations`, count: 6 }];
    await (await openAdmin(settings)).createPartitions({ topicPartitions });
    const readsNewOne = async () => {
      await sink.publish(numbered(0, 32));
      return calls.some((partitions) => partitions.has(5));
    };
    await eventually(readsNewOne, { timeoutMs: 60_000, intervalMs: 500 });
  });
});

describe.skipIf(lacksKafka())('when retention overtakes the group', () => {
  /** On one partition, so that offsets count the messages. */
  async function setUp() {
    const kafka = await createKafka();
    const settings = Object.assign(kafka.settings, { partitions: 1 });
    const [sink, admin] = [openSink(settings), await openAdmin(settings)];
    let sent = 0;
    return {
      kafka,
      send: async (messages: number) => {
        for (let count = 0; count < messages; count++) await sink.publish(numbered(sent * 6, sent++ * 6 + 1));
      },
      // It moves the start of the partition, just as retention does.
      deleteBefore: async (offset: number) => {
        const topic = `${settings.topicPrefix}.observations`;
        // kafkajs looks for the leader in metadata that it has yet to fetch.
        await admin.fetchTopicOffsets(topic);
        await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: String(offset) }] });
      },
    };
  }

  test('the loss is counted once and served as a gap, whether some messages are left or none', async () => {
    const { kafka, send, deleteBefore } = await setUp();
    const api = await startApi();
    onTestFinished(() => api.close());
    const url = urlOf(api.database);
    const project = async (lost: number) => {
      const service = await startProjection(url, { kafka: kafka.settings });
      await drained(kafka, url);
      await eventually(async () => expect(await metric(service.url, 'navhealth_lost_messages')).toBe(lost));
      const foundAt = await metric(service.url, 'navhealth_last_gap_timestamp_seconds');
      await service.close();
      return foundAt;
    };
    await send(3);
    expect(await project(0)).toBe(0);

    const before = Date.now();
    await send(4);
    const after = Date.now();
    await send(2);
    await deleteBefore(7);
    expect(await project(4)).toBeGreaterThan(after / 1000);
    const [gap] = (await api.get('/v1/gaps')).items;
    expect(gap).toMatchObject({ partition: 0, firstOffset: 3, messages: 4 });
    expect(Date.parse(gap.from)).toBeLessThanOrEqual(before);
    expect(Date.parse(gap.to)).toBeGreaterThanOrEqual(after);

    await send(5);
    await deleteBefore(14);
    await project(9);
    const { items, next } = await api.get('/v1/gaps?limit=1');
    expect(items).toMatchObject([{ firstOffset: 9, messages: 5 }]);
    expect(await api.get(`/v1/gaps?after=${next}`)).toEqual({ items: [gap], next: null });
  });

  test('what the group had read before the database kept a note of it is no loss', async () => {
    const [{ kafka, send, deleteBefore }, url] = [await setUp(), await freshDatabase()];
    await send(3);
    const { consumer, lag } = openConsumer(kafka.settings);
    await eventually(async () => (await lag()) === 0);
    await consumer.stop();
    await send(3);
    await deleteBefore(5);
    await startProjection(url, { kafka: kafka.settings });
    await drained(kafka, url);
    expect(await query(url, 'SELECT first_offset::int, messages::int FROM gap')).toEqual([
      { first_offset: 3, messages: 2 },
    ]);
  });
});
