import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { loadKafkaJs } from './load-kafkajs.js';

test('a consumer that is stopped while it replaces its fetchers does not spin', async () => {
  loadKafkaJs();
  const Runner = createRequire(import.meta.url)('kafkajs/src/consumer/runner');
  let emptyAnswers = 0;
  const logger = {
    ...{ namespace: () => logger, info() {}, warn() {}, error() {} },
    debug(message) {
      if (message === 'consumer not running, exiting' && ++emptyAnswers > 100) throw new Error('it spins');
    },
  };
  // The order of events cannot be had from a broker at will, so each fetch is ended by hand.
  const [endFetch, nothing] = [[], async () => undefined];
  let brokers = ['1', '2'];
  const consumerGroup = {
    ...{ connect: nothing, joinAndSync: nothing, heartbeat: nothing, leave: nothing, getNodeIds: () => brokers },
    fetch: () => new Promise((resolve) => endFetch.push(() => resolve([]))),
  };
  const runner = new Runner({
    logger,
    consumerGroup,
    instrumentationEmitter: { emit() {} },
    concurrency: 1,
    onCrash() {},
  });
  await runner.start();
  brokers = ['1'];
  endFetch[0]();
  await nextTurn();
  const stopped = runner.stop();
  endFetch[1]();
  await stopped;
  expect(emptyAnswers).toBe(0);
});
