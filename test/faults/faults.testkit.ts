import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { encodeDeliveries, type KafkaClient } from '#messaging';
import { deliver } from '../kafka/projection.testkit.js';
import { eventually } from '../support/processes.js';
import type { Load } from './load.testkit.js';
import type { Testbed } from './testbed.testkit.js';

export interface Campaign {
  readonly testbed: Testbed;
  readonly load: Load;
  readonly client: KafkaClient;
  /** The keys of the poison records that have been sent. */
  readonly poisoned: string[];
  /** The next seeded number from 0 to 1. */
  draw(): number;
}

export const PATIENCE = { timeoutMs: 180_000, intervalMs: 500 };

const MOST_INSTANCES = 3;

const pick = (items, { draw }: Campaign) => items[Math.floor(draw() * items.length)];
const downtime = ({ draw }: Campaign) => sleep(draw() * 2000);

const kill = (name) => async (campaign: Campaign) => {
  const { testbed } = campaign;
  await testbed.end(pick(testbed.services(name), campaign), 'kill');
  await downtime(campaign);
  await testbed.start(name);
};

const breakLinks =
  (how: 'cut' | 'stall', ...names) =>
  async ({ testbed }: Campaign) =>
    names.forEach((name) => testbed.proxies[name][how]());

async function addInstance(campaign: Campaign): Promise<void> {
  if (campaign.testbed.services('project').length === MOST_INSTANCES) await removeInstance(campaign);
  await campaign.testbed.start('project');
}

async function removeInstance(campaign: Campaign): Promise<void> {
  const { testbed } = campaign;
  if (testbed.services('project').length === 1) await addInstance(campaign);
  await testbed.end(pick(testbed.services('project'), campaign), 'stop');
}

/** Keeps the broker away until pushes are refused, and kills ingest while its spool is the only copy. */
async function fillSpool(campaign: Campaign): Promise<void> {
  const { testbed, load } = campaign;
  const refusals = load.counts.spoolFull;
  testbed.proxies.broker.forwardTo(testbed.nowhere);
  testbed.proxies.broker.cut();
  await eventually(async () => {
    expect(load.counts.spoolFull).toBeGreaterThan(refusals);
    expect((await fetch(`${testbed.services('ingest')[0].url}/readyz`)).status).toBe(503);
  }, PATIENCE);
  await kill('ingest')(campaign);
  testbed.proxies.broker.forwardTo(testbed.broker.port);
}

async function sendPoison({ load, client, poisoned, draw }: Campaign): Promise<void> {
  const frame = load.acknowledged.findLast(({ type }) => type === 'frame');
  const good = Buffer.from(encodeDeliveries(deliver([{ ...frame, station: 'poisoner' }]))[0]).toString();
  const values = [
    null,
    Buffer.from(Array.from({ length: 2000 }, () => draw() * 256)),
    good.slice(0, Math.floor(draw() * (good.length - 1))),
    good.replace('"version":1', '"version":99'),
    good.replace(/"time":\d+/, '"time":-6'),
    good.replace(/"prn":\d+/, '"prn":40000'),
    good.replace('poisoner', 'poi\\u0000soner'),
    '['.repeat(200_000),
  ];
  const records = values.map((value, index) => ({ key: `poison-${poisoned.length + index}`, value }));
  await eventually(() => client.send('observations', records), PATIENCE);
  poisoned.push(...records.map(({ key }) => key));
}

/** Each resolves once its cause is gone, with whatever it killed started again. Recovering is up to the services. */
export const FAULTS: Record<string, (campaign: Campaign) => Promise<void>> = {
  'kill ingest': kill('ingest'),
  'kill a projection instance': kill('project'),
  'kill the API': kill('api'),
  'kill the broker': async ({ testbed: { broker } }) => broker.kill().then(broker.restart),
  'kill the database': ({ testbed }) => testbed.killDatabase(),
  'cut the connections to the broker': breakLinks('cut', 'broker'),
  'cut the connections to the database': breakLinks('cut', 'database'),
  'cut the connections to ingest and the API': breakLinks('cut', 'ingest', 'api'),
  'stall the connections to the broker': breakLinks('stall', 'broker'),
  'stall the connections to the database': breakLinks('stall', 'database'),
  'stall the connections to ingest and the API': breakLinks('stall', 'ingest', 'api'),
  'add a projection instance': addInstance,
  'remove a projection instance': removeInstance,
  'fill the spool': fillSpool,
  'send poison records': sendPoison,
};
