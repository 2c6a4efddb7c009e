import { DataSource } from 'typeorm';
import { onTestFinished } from 'vitest';
import { fromUnixMs } from '#gps';
import type { Delivery, Observation } from '#health';
import { KafkaClient, type KafkaSettings, TOPICS } from '#messaging';
import { startService } from '#service';
import { connectDatabase } from '#service/database';
import { ProjectionModule } from '../../apps/projection/index.js';
import type { ProjectionSettings } from '../../apps/projection/options.js';
import { storedHistory } from '../../libs/store/store.testkit.js';
import { silentLogger, type TestKafka } from '../support/kafka.js';
import { createDatabase, query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';

export const now = () => Math.floor(fromUnixMs(Date.now()));

export const deliver = (observations: readonly Observation[], live = false): Delivery[] => [
  { receivedAt: Date.now(), live, observations },
];

export async function freshDatabase(): Promise<string> {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return database.url;
}

/** The projection service, in this process. */
export async function startProjection(url: string, settings: ProjectionSettings = {}) {
  const service = await startService({
    name: 'project',
    modules: [ProjectionModule.register(settings)],
    settings: { host: '127.0.0.1', port: 0, logLevel: 'silent', rateLimit: 0, allowAnonymous: false },
    database: { url },
    migrate: true,
  });
  onTestFinished(() => service.close());
  await eventually(async () => (await fetch(`${service.url}/readyz`)).ok);
  return { ...service, database: service.app.get(DataSource) };
}

export function openClient(settings: KafkaSettings): KafkaClient {
  const client = new KafkaClient(settings, TOPICS, silentLogger);
  onTestFinished(() => client.close());
  return client;
}

/** Until everything published is committed and watched, and its transitions are on Kafka. */
export async function drained(kafka: TestKafka, url: string): Promise<void> {
  const client = openClient(kafka.settings);
  const idle = `SELECT FROM head WHERE NOT EXISTS (SELECT FROM watch_backlog)
    AND cursor = (SELECT cursor FROM feed_position WHERE reader LIKE 'kafka:%')`;
  await eventually(
    async () =>
      (await client.progress()).every(({ committed, end }) => committed === end) &&
      (await query(url, idle)).length === 1,
    { timeoutMs: 100_000, intervalMs: 250 },
  );
}

/** The sum over a metric's labels; NaN if it is absent. */
export async function metric(serviceUrl: string, name: string): Promise<number> {
  const lines = (await (await fetch(`${serviceUrl}/metrics`)).text()).split('\n');
  const values = lines.filter((line) => line.split(/[{ ]/)[0] === name).map((line) => Number(line.split(' ').at(-1)));
  return values.length === 0 ? NaN : values.reduce((sum, value) => sum + value);
}

export async function historyIn(url: string) {
  const database = await connectDatabase({ url }, 0);
  return storedHistory(database).finally(() => database.destroy());
}
