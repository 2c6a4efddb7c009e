import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import type { TestProject } from 'vitest/node';
import { type Broker, startBroker } from './kafka-broker.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** Connecting to this loopback port starts the run's Kafka broker, and answers with its address. */
    kafkaStarterPort: number;
  }
}

/** One broker for the whole run, started when the first test asks for it. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  let broker: Promise<Broker> | undefined;
  const starter = createServer((socket) => {
    socket.on('error', () => undefined);
    (broker ??= startBroker({ forBenchmark: project.config.mode === 'bench' })).then(
      ({ address }) => socket.end(JSON.stringify({ address })),
      (error: Error) => socket.end(JSON.stringify({ error: error.message })),
    );
  });
  await once(starter.listen(0, '127.0.0.1'), 'listening');
  project.provide('kafkaStarterPort', (starter.address() as AddressInfo).port);

  return async () => {
    starter.close();
    await (await broker?.catch(() => undefined))?.stop();
  };
}
