import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { asyncApiDocument, DELIVERY_SINK, type DeliverySink, TOPICS } from '#messaging';
import { simulate, Simulation } from '#simulator';
import { readTransitions } from '#store';
import { KafkaConnection } from '../../libs/messaging/kafka-connection.js';
import { createKafka, lacksKafka, silentLogger, type TestKafka } from '../support/kafka.js';
import { eventually } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { deliver, drained, freshDatabase, metric, now, openClient, startProjection } from './projection.testkit.js';
import { openSink } from './transport.testkit.js';

const network = { stations: 2, prns: [11, 13], elevationMask: -90 };

async function latestState(kafka: TestKafka, key: string) {
  return JSON.parse((await kafka.read('satellites')).findLast((record) => record.key === key).value);
}

async function kcat(kafka: TestKafka, ...parameters: string[]) {
  const run = promisify(execFile)('kcat', ['-b', kafka.env.KAFKA_BROKERS, ...parameters], { maxBuffer: 2 ** 26 });
  run.child.stdin.end(parameters.includes('-P') ? 'junk '.repeat(200) : undefined);
  return (await run).stdout;
}

describe.skipIf(lacksKafka())('the outbox', () => {
  test('two instances relay every transition once and in order, also those from before Kafka was used', async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const standalone = await startProjection(url);
    const earlier = Array.from({ length: 4 }, (_, index) => now() - 20_000 - index * 1000).flatMap((start) =>
      simulate({ start, stations: 1, elevationMask: -90 }, 60),
    );
    await standalone.app.get<DeliverySink>(DELIVERY_SINK).publish(deliver(earlier));
    await standalone.close();

    const [service] = await Promise.all([1, 2].map(() => startProjection(url, { kafka: kafka.settings })));
    await openSink(kafka.settings).publish(deliver(simulate({ ...network, start: now() - 3600 }, 90)));
    await drained(kafka, url);

    const stored = await readTransitions(service.database, '0', 100_000);
    expect(stored.length).toBeGreaterThan(1000);
    expect((await kafka.read('transitions')).map(({ value }) => JSON.parse(value))).toEqual(stored);
    expect(await metric(service.url, 'navhealth_outbox_lag')).toBe(0);
  });

  test("a satellite's state follows a fault, and is sent again before it runs out", async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const { database } = await startProjection(url, { kafka: kafka.settings });
    const sink = openSink(kafka.settings);
    const simulation = new Simulation({ ...network, start: now() - 120 });
    await sink.publish(deliver(simulation.advanceTo(now() - 30), true));
    await drained(kafka, url);
    expect(await latestState(kafka, 'G11')).toMatchObject({ carriers: { L1: { status: 'healthy', confirmed: true } } });

    simulation.inject({ kind: 'outage', prn: 11, from: simulation.time });
    await sink.publish(deliver(simulation.advanceTo(simulation.time + 30), true));
    await drained(kafka, url);
    const state = await latestState(kafka, 'G11');
    expect(state.carriers.L1.status).toBe('unhealthy');
    const later = await readTransitions(database, state.cursor, 100);
    expect(later.filter(({ prn }) => prn === 11)).toEqual([]);

    const next = await eventually(async () => {
      const candidate = await latestState(kafka, 'G11');
      return Date.parse(candidate.validUntil) > Date.parse(state.validUntil) && candidate;
    });
    expect(Date.parse(next.at)).toBeLessThan(Date.parse(state.validUntil));
    expect(Date.parse(next.validUntil) - Date.parse(next.at)).toBeLessThanOrEqual(30_000);
  });

  test('the satellites topic is compacted', async () => {
    const { settings } = await createKafka();
    const client = openClient(settings);
    await client.check();
    const connection = new KafkaConnection(settings, silentLogger);
    const admin = connection.kafka.admin();
    await admin.connect();
    const topic = { type: 2, name: client.nameOf('satellites'), configNames: ['cleanup.policy'] };
    const { resources } = await admin.describeConfigs({ resources: [topic], includeSynonyms: false });
    connection.destroy();
    expect(resources[0].configEntries).toMatchObject([{ configValue: 'compact' }]);
  });

  test.skipIf(lacks('kcat'))('kcat reads every topic, and each record is as the AsyncAPI document says', async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    await startProjection(url, { kafka: kafka.settings });
    // In a codec that kafkajs cannot read.
    await kcat(kafka, '-P', '-z', 'snappy', '-t', `${kafka.settings.topicPrefix}.observations`, '-k', 'junk');
    await openSink(kafka.settings).publish(deliver(simulate({ ...network, start: now() - 90 }, 90), true));
    await drained(kafka, url);

    const ajv = new Ajv();
    for (const topic of TOPICS) {
      const { address, messages } = asyncApiDocument('1').channels[topic];
      const [{ payload, headers, bindings }] = Object.values(messages);
      const name = address.replace('{prefix}', kafka.settings.topicPrefix);
      const records = (await kcat(kafka, '-C', '-e', '-J', '-q', '-t', name))
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line))
        .filter(({ key }) => key !== 'junk' || topic === 'dead-letters');
      expect(records.length, topic).toBeGreaterThan(0);
      for (const record of records) {
        const list: string[] = record.headers ?? [];
        const named = Object.fromEntries(list.flatMap((text, index) => (index % 2 ? [[list[index - 1], text]] : [])));
        const checks = headers
          ? [[headers, named]]
          : [
              [payload, JSON.parse(record.payload)],
              [bindings.kafka.key, record.key],
            ];
        for (const [schema, value] of checks) expect(ajv.validate(schema, value), ajv.errorsText()).toBe(true);
      }
    }
  });
});
