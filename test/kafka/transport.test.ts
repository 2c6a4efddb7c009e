import { createHook } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { KafkaClient } from '#messaging';
import { ProjectionPace } from '../../libs/messaging/projection-pace.js';
import { createKafka, lacksKafka, silentLogger } from '../support/kafka.js';
import { eventually, freePort } from '../support/processes.js';
import { numbered, openConsumer, openSink } from './transport.testkit.js';

describe.skipIf(lacksKafka())('sink and consumer', () => {
  beforeAll(async () => void (await createKafka()));

  test('megabytes of one publish arrive once, keyed by PRN, with the partitions joined into one call', async () => {
    const kafka = await createKafka();
    await openSink(kafka.settings).publish(numbered(0, 15_000));
    const { seen, calls, lag } = openConsumer(kafka.settings);
    await eventually(async () => (await lag()) === 0);

    expect(seen.sort((a, b) => a - b)).toEqual(Array.from({ length: 15_000 }, (_, index) => index));
    expect(calls[0].size).toBe(4);
    const records = await kafka.read('observations');
    expect(new Set(records.map(({ key, partition }) => `${key} ${partition}`)).size).toBe(32);
  });

  test('offsets move only after the handler has succeeded', async () => {
    const { settings } = await createKafka();
    await openSink(settings).publish(numbered(0, 32));
    let refusals = 0;
    let refusing = true;
    const { seen, lag } = openConsumer(settings, async () => {
      if (refusing) throw new Error(`refusal ${++refusals}`);
    });
    await eventually(() => refusals >= 2);
    expect(await lag()).toBe(32);

    refusing = false;
    await eventually(async () => (await lag()) === 0);
    expect(seen).toHaveLength(32);
  });

  test('a sink can wait for the projection, and goes on without one that is away', async () => {
    const { settings } = await createKafka();
    const [sink, client] = [openSink(settings), new KafkaClient(settings, [], silentLogger)];
    onTestFinished(() => client.close());
    await sink.publish(numbered(0, 32));
    await new ProjectionPace(client, silentLogger, 200).caughtUp();

    const { seen, lag } = openConsumer(settings, () => sleep(200));
    await eventually(async () => (await lag()) === 0);
    await sink.publish(numbered(32, 64));
    await sink.caughtUp();
    expect(seen).toHaveLength(64);
  });

  test('a handler that outlasts the session timeout keeps its partitions', async () => {
    const { settings } = await createKafka();
    await openSink(settings).publish(numbered(0, 32));
    const { seen, lag } = openConsumer(settings, () => sleep(12_000));
    await eventually(async () => (await lag()) === 0);
    expect(seen).toHaveLength(32);
  });

  test('two members share the partitions, and one takes over when the other leaves', async () => {
    const { settings } = await createKafka();
    const sink = openSink(settings);
    const [first, second] = [openConsumer(settings), openConsumer(settings)];
    let sent = 0;
    await eventually(async () => {
      await sink.publish(numbered(sent, (sent += 32)));
      return [first, second].every(({ calls }) => calls.at(-1)?.size === 2);
    });
    await first.consumer.stop();
    await sink.publish(numbered(sent, (sent += 32)));
    await eventually(async () => (await second.lag()) === 0);
    expect(new Set([...first.seen, ...second.seen]).size).toBe(sent);
  });

  test('a first broker that hangs up, as a load balancer does for one that is down, is passed over', async () => {
    const balancer = createServer((socket) =>
      socket
        .on('error', () => undefined)
        .resume()
        .end(),
    );
    await once(balancer.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void balancer.close());
    const { settings: direct } = await createKafka();
    const settings = { ...direct, brokers: [`127.0.0.1:${balancer.address().port}`, ...direct.brokers] };
    await openSink(settings).publish(numbered(0, 32));
    const { seen } = openConsumer(settings);
    await eventually(() => seen.length === 32);
  });

  test('an idle connection does not keep setting timers', async () => {
    await openSink((await createKafka()).settings).publish(numbered(0, 1));
    let timers = 0;
    const hook = createHook({ init: (_, type) => void (timers += Number(type === 'Timeout')) }).enable();
    await sleep(300);
    hook.disable();
    expect(timers).toBeLessThan(10);
  });
});

test('with no broker, publishing fails and names the address', async () => {
  const { settings } = await createKafka(`127.0.0.1:${await freePort()}`);
  await expect(openSink(settings).publish(numbered(0, 1))).rejects.toThrow(/Kafka at 127.0.0.1:\d+: .*ECONNREFUSED/);
});
