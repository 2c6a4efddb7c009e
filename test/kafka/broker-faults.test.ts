import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Proxy, startProxy } from '../support/kafka-proxy.js';
import { type Broker, createKafka, lacksOwnBroker, startBroker } from '../support/kafka.js';
import { eventually } from '../support/processes.js';
import { numbered, openConsumer, openSink } from './transport.testkit.js';

describe.skipIf(lacksOwnBroker())('sink and consumer recover without help', () => {
  let proxy: Proxy;
  let broker: Broker;
  beforeAll(async () => {
    proxy = await startProxy();
    broker = await startBroker({ advertisedPort: proxy.port });
    proxy.forwardTo(broker.port);
  });
  afterAll(async () => {
    proxy?.close();
    await broker?.stop();
  });

  test('from cut connections, stalled connections and kill -9 of the broker', { timeout: 300_000 }, async () => {
    const { settings } = await createKafka(broker.address);
    const sink = openSink(settings);
    const { seen, lag } = openConsumer(settings);
    let sent = 0;
    const expectFlow = async () => {
      const deliveries = numbered(sent, (sent += 64));
      await eventually(() => sink.publish(deliveries), { timeoutMs: 60_000 });
      await eventually(async () => new Set(seen).size === sent && (await lag()) === 0, { timeoutMs: 90_000 });
    };
    await expectFlow();

    proxy.cut();
    await expectFlow();

    proxy.stall();
    await expect(sink.publish(numbered(0, 1))).rejects.toThrow(/no answer|timed out/);
    await expectFlow();

    await broker.kill();
    await expect(sink.publish(numbered(0, 1))).rejects.toThrow('Kafka at');
    await broker.restart();
    await expectFlow();
  });
});
