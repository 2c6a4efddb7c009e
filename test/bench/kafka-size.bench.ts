import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { fromUnixMs } from '#gps';
import { createKafka, lacksOwnBroker, startBroker } from '../support/kafka.js';
import { eventually, freePort, temporaryFolder } from '../support/processes.js';
import { atMost, connectStations, recorder, report, scaled, startService } from './bench.testkit.js';

/** Two rounds of the five subframes. Each batch is compressed on its own, so more slots give the same figure. */
const SLOTS = scaled(10, 4);

/** Each link has a delay of its own, and those are spread evenly over `spreadMs`. */
async function bytesForEachFrame(broker: string, logs: string, stations: number, spreadMs: number): Promise<number> {
  const [kafka, port] = [await createKafka(broker), await freePort()];
  const ingest = await startService(['ingest', `tcp-listen://127.0.0.1:${port}`], {
    ...kafka.env,
    KAFKA_PARTITIONS: '8',
  });
  const sockets = await connectStations(stations, [port]);
  const record = recorder({ start: 6 * (Math.floor(fromUnixMs(Date.now()) / 6) - SLOTS), stations });
  let sent = 0;
  for (let slot = 0; slot < SLOTS; slot++) {
    const { files, frames } = record(6);
    sent += frames.length;
    // Neighbours in the list see the same satellites, and must not also be neighbours in time.
    const delayOf = (index: number) => (((index * 37) % stations) / stations) * spreadMs;
    await Promise.all(files.map(({ bytes }, index) => sleep(delayOf(index)).then(() => sockets[index].write(bytes))));
    await sleep(300);
  }
  await eventually(async () => {
    const observations = (await kafka.read('observations')).flatMap(({ value }) => JSON.parse(value).observations);
    const frames = observations.filter(({ type }) => type === 'frame');
    expect(frames.flatMap(({ receptions }) => receptions)).toHaveLength(sent);
    expect(frames.every(({ decoded }) => decoded)).toBe(true);
  });
  await ingest.stop();
  const segments = readdirSync(logs, { recursive: true, encoding: 'utf8' }).filter(
    (path) => path.startsWith(`${kafka.settings.topicPrefix}.observations-`) && path.endsWith('.log'),
  );
  expect(segments).toHaveLength(8);
  return segments.reduce((sum, path) => sum + statSync(join(logs, path)).size, 0) / sent;
}

test.skipIf(lacksOwnBroker())("Kafka's disk", { timeout: 1_800_000 }, async () => {
  const logs = temporaryFolder();
  const broker = await startBroker({ forBenchmark: true, properties: { 'log.dirs': logs } });
  onTestFinished(() => broker.stop());
  const measure = (stations: number, spreadMs: number) => bytesForEachFrame(broker.address, logs, stations, spreadMs);
  report(`Bytes of Kafka's log for each frame, stations on separate links, ${SLOTS} slots`, {
    '100 stations that deliver within a second': atMost(80, await measure(100, 1000)),
    '100 stations that deliver within three seconds': await measure(100, 3000),
    '12 stations that deliver within a second': await measure(12, 1000),
    '1 station': await measure(1, 0),
  });
});
