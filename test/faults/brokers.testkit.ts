import { expect, onTestFinished } from 'vitest';
import { KafkaConnection } from '../../libs/messaging/kafka-connection.js';
import { startCluster } from '../support/kafka-broker.js';
import { startProxy } from '../support/kafka-proxy.js';
import { createKafka, silentLogger } from '../support/kafka.js';
import { eventually } from '../support/processes.js';

const NODES = [1, 2, 3];
/** The topic prefix of somebody else on the cluster. */
export const NEIGHBOUR = 'neighbour';

/** Three brokers that replicate our topics, each behind a proxy, and shared with somebody who does not replicate. */
export async function startBrokers() {
  const proxies = await Promise.all(NODES.map(startProxy));
  onTestFinished(() => proxies.forEach((proxy) => proxy.close()));
  const properties = { 'broker.session.timeout.ms': 4000, 'broker.heartbeat.interval.ms': 500 };
  const nodes = await startCluster(proxies.map(({ port }) => ({ advertisedPort: port, properties })));
  onTestFinished(async () => void (await Promise.all(nodes.map((node) => node.stop()))));
  /** Without a port, each to its broker. */
  const forwardTo = (port?: number) => proxies.forEach((proxy, index) => proxy.forwardTo(port ?? nodes[index].port));
  forwardTo();

  const kafka = await createKafka(nodes.map(({ address }) => address).join());
  Object.assign(kafka.settings, { replication: NODES.length });
  Object.assign(kafka.env, { KAFKA_REPLICATION: String(NODES.length) });

  let seed = 0;
  const ask = (question) =>
    eventually(
      async () => {
        const connection = new KafkaConnection(kafka.settings, silentLogger, seed++);
        try {
          const admin = connection.kafka.admin();
          await admin.connect();
          return await question(admin);
        } finally {
          connection.destroy();
        }
      },
      { timeoutMs: 180_000, intervalMs: 500 },
    );
  // Whichever broker is down, a partition of this topic has no leader.
  const replicaAssignment = NODES.map((id, partition) => ({ partition, replicas: [id] }));
  await ask(async (admin) => {
    await admin.createTopics({
      topics: [{ topic: `${NEIGHBOUR}.dead-letters`, replicaAssignment }],
      waitForLeaders: false,
    });
  });

  const topics = ['observations', 'transitions'].map((name) => `${kafka.settings.topicPrefix}.${name}`);
  return {
    ...{ nodes, kafka, forwardTo },
    cut: () => proxies.forEach((proxy) => proxy.cut()),
    stall: () => proxies.forEach((proxy) => proxy.stall()),
    /** Waits until all replicas are in sync, and so one can be spared. Returns the leader of each observations partition. */
    inSync: () =>
      ask(async (admin) => {
        const found = (await admin.fetchTopicMetadata({ topics: [...topics, '__consumer_offsets'] })).topics;
        for (const { isr } of found.flatMap(({ partitions }) => partitions)) expect(isr).toHaveLength(NODES.length);
        return found.find(({ name }) => name === topics[0]).partitions.map(({ leader }) => nodes[leader - 1]);
      }),
  };
}
