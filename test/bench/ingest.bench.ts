import { randomUUID } from 'node:crypto';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { bitsToHex, towOf, weekOf } from '#gps';
import type { FrameReceived } from '#health';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { eventually } from '../support/processes.js';
import {
  atLeast,
  type Deployment,
  emptyDatabase,
  framesStored,
  median,
  peaks,
  push,
  recorder,
  report,
  scaled,
  seconds,
  standalone,
  START,
  throughKafka,
} from './bench.testkit.js';

/** Each round is 20 minutes of 100 stations, about 400,000 frames. The first only warms both sides up. */
const ROUND_SECONDS = 6 * scaled(200);
const ROUNDS = scaled(3);
const BATCH = 5000;

type Baseline = (frames: readonly FrameReceived[]) => Promise<number>;

function batchesOf<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / BATCH) }, (_, index) =>
    items.slice(index * BATCH, (index + 1) * BATCH),
  );
}

/** Takes turns, and gives the rates of each round after the first. Only our side has to parse and check frames. */
async function race(deployment: Deployment, baseline: Baseline, atOnce: boolean, leastRatio: number) {
  const record = recorder({ start: START, stations: 100 });
  const [ours, theirs] = [[] as number[], [] as number[]];
  let [total, early] = [0, {}];
  for (let round = 0; round <= ROUNDS; round++) {
    const { files, frames } = record(ROUND_SECONDS);
    total += frames.length;
    const time = await seconds(async () => {
      if (atOnce) await Promise.all(files.map((file) => push(deployment.ingest.url, file)));
      else for (const file of files) await push(deployment.ingest.url, file);
      await eventually(async () => (await framesStored(deployment.database)) === total, { timeoutMs: 300_000 });
    });
    const baselineTime = await baseline(frames);
    if (round === 0) early = peaks(deployment, ', after one round');
    else
      for (const [rates, taken] of [
        [ours, time],
        [theirs, baselineTime],
      ] as const)
        rates.push(frames.length / taken);
  }
  return {
    'navhealth, frames a second': median(ours),
    'baseline, frames a second': median(theirs),
    'times as fast': atLeast(leastRatio, median(ours) / median(theirs)),
    "last round's rate as a multiple of the median": (ours.at(-1) as number) / median(ours),
    ...early,
    ...peaks(deployment, `, after ${ROUNDS + 1}`),
  };
}

async function plainRows(): Promise<Baseline> {
  const client = new pg.Client(await emptyDatabase());
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`CREATE TABLE frame (station text, prn smallint, signal text, time bigint, bits bytea,
    PRIMARY KEY (prn, signal, time, station))`);
  return (frames) => {
    const batches = batchesOf(frames).map((batch) => [
      ...['station', 'prn', 'signal', 'time'].map((column) => batch.map((frame) => frame[column])),
      batch.map(({ bits }) => `\\x${bitsToHex(bits, 300)}0`),
    ]);
    const statement = `INSERT INTO frame SELECT * FROM unnest($1::text[], $2::smallint[], $3::text[], $4::bigint[], $5::bytea[])`;
    return seconds(async () => {
      for (const columns of batches) await client.query(statement, columns);
    });
  };
}

test.each([
  ['all pushing at once', true],
  ['one after another', false],
])('standalone ingest against plain rows: %s', { timeout: 1_800_000 }, async (name, atOnce) => {
  const rows = await race(await standalone(), await plainRows(), atOnce, 1);
  report(`Standalone ingest until queryable, 100 stations ${name}`, rows);
});

test.skipIf(lacksKafka())('ingest through Kafka against bare kafkajs', { timeout: 1_800_000 }, async () => {
  const deployment = await throughKafka();
  const kafka = new Kafka({ brokers: [...(await createKafka()).settings.brokers], logLevel: logLevel.NOTHING });
  const topic = `bare-${randomUUID()}`;
  const [admin, consumer] = [kafka.admin(), kafka.consumer({ groupId: topic, maxWaitTimeInMs: 50 })];
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await admin.createTopics({ topics: [{ topic, numPartitions: 4 }], waitForLeaders: false });
  await eventually(() => admin.fetchTopicOffsets(topic));
  await Promise.all([producer.connect(), consumer.subscribe({ topic, fromBeginning: true })]);
  let [produced, consumed] = [0, 0];
  await consumer.run({ eachBatch: async ({ batch }) => void (consumed += batch.messages.length) });

  const rows = await race(
    deployment,
    (frames) => {
      const messages = frames.map(({ station, prn, signal, time, bits }) => ({
        key: String(prn),
        value: JSON.stringify({
          station,
          prn,
          signal,
          week: weekOf(time),
          tow: towOf(time),
          bits: bitsToHex(bits, 300),
        }),
      }));
      produced += messages.length;
      return seconds(async () => {
        for (const batch of batchesOf(messages)) await producer.send({ topic, acks: -1, messages: batch });
        await eventually(() => consumed >= produced, { timeoutMs: 300_000, intervalMs: 10 });
      });
    },
    true,
    0.5,
  );
  await Promise.all([admin, consumer, producer].map((client) => client.disconnect()));
  expect(consumed).toBe(produced);
  report('Ingest through Kafka until queryable, three processes, 100 stations', rows);
});
