import { expect } from 'vitest';
import { encodeDeliveries } from '#messaging';
import { deliver, openClient } from '../kafka/projection.testkit.js';
import { query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';
import { NEIGHBOUR } from './brokers.testkit.js';
import { type Campaign, downtime, flowing, PATIENCE, pick } from './campaign.testkit.js';

const MOST_INSTANCES = 3;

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

/** Keeps the brokers away until pushes are refused, and kills ingest while its spool is the only copy. */
async function fillSpool(campaign: Campaign): Promise<void> {
  const { testbed, load } = campaign;
  const refusals = load.counts.spoolFull;
  testbed.brokers.forwardTo(testbed.nowhere);
  testbed.brokers.cut();
  load.pace.rush = true;
  await eventually(async () => {
    expect(load.counts.spoolFull).toBeGreaterThan(refusals);
    expect((await fetch(`${testbed.services('ingest')[0].url}/readyz`)).status).toBe(503);
  }, PATIENCE);
  load.pace.rush = false;
  await kill('ingest')(campaign);
  testbed.brokers.forwardTo();
}

/** Two brokers must do. Somebody else's topic has a partition without a leader all the while. */
async function carryOnWithout(broker, how: 'kill' | 'shutDown', campaign: Campaign): Promise<void> {
  await broker[how]();
  await flowing(campaign);
  // That does not even keep its owner from creating and using another topic.
  const neighbour = openClient({ ...campaign.testbed.kafka.settings, topicPrefix: NEIGHBOUR, replication: 2 });
  await expect(neighbour.check(['dead-letters'])).rejects.toThrow();
  await eventually(() => neighbour.send('transitions', [{ key: null, value: 'still here' }]), PATIENCE);
  neighbour.close();
  await eventually(async () => {
    for (const { url } of campaign.testbed.services('project')) expect((await fetch(`${url}/readyz`)).status).toBe(200);
  }, PATIENCE);
  await broker.restart();
}

const restartInTurn = (count: number) => async (campaign: Campaign) => {
  const { brokers } = campaign.testbed;
  for (const broker of brokers.nodes.slice(0, count)) {
    await brokers.inSync();
    await carryOnWithout(broker, 'shutDown', campaign);
  }
};

async function killLeader(campaign: Campaign): Promise<void> {
  await carryOnWithout(pick(await campaign.testbed.brokers.inSync(), campaign), 'kill', campaign);
}

async function killBrokers({ testbed: { brokers } }: Campaign): Promise<void> {
  await brokers.inSync();
  await Promise.all(brokers.nodes.map((broker) => broker.kill()));
  await Promise.all(brokers.nodes.map((broker) => broker.restart()));
}

/** Until a write has been refused, or the server has crashed for want of room for its write-ahead log. */
async function fillDisk(campaign: Campaign, untilAdmitted = false): Promise<void> {
  const { disk, databaseUrl, services } = campaign.testbed;
  const refusals = () => services('project').flatMap((each) => each.stderr().match(/No space left/g) ?? []).length;
  const isDown = () =>
    query(databaseUrl, 'SELECT').then(
      () => false,
      () => true,
    );
  const before = refusals();
  await eventually(async () => {
    // Again each time, as the server frees some room of its own.
    await disk.fill();
    return refusals() > before || isDown();
  }, PATIENCE);
  // The API must not go on as if it knew the present.
  const admits = async () => {
    await disk.fill();
    const answer = await fetch(`${services('api')[0].url}/v1/constellation`);
    return (await answer.json()).stalled === true || answer.status === 503;
  };
  await (untilAdmitted ? eventually(admits, PATIENCE) : downtime(campaign));
  disk.free();
  await eventually(() => query(databaseUrl, 'SELECT'), PATIENCE);
}

/**
 * Steps a service's clock and then corrects it, which is a step the other way. Ingest and the projection are never put
 * far behind, since they would then rightly file live frames as coming from the future.
 */
const stepClock = (name, steps: number[]) => async (campaign: Campaign) => {
  const { clocks, services } = campaign.testbed;
  for (const seconds of [pick(steps, campaign), 0]) {
    clocks[name].set(seconds);
    await eventually(async () => {
      for (const { url } of services(name)) {
        const shown = Date.parse((await fetch(`${url}/healthz`)).headers.get('date'));
        expect(Math.abs((shown - Date.now()) / 1000 - seconds)).toBeLessThan(5);
      }
    }, PATIENCE);
    if (seconds !== 0) await downtime(campaign);
  }
};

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

type Faults = Record<string, (campaign: Campaign) => Promise<void>>;

// Each resolves once its cause is gone, with whatever it killed started again. Recovering is up to the services.

export const QUICK_FAULTS: Faults = {
  'send poison records': sendPoison,
  "step ingest's clock": stepClock('ingest', [-20, 120, 3600]),
  "step the projection's clock": stepClock('project', [-20, 120, 3600]),
  "step the API's clock": stepClock('api', [-3600, 3600]),
  'cut the connections to the brokers': async ({ testbed }) => testbed.brokers.cut(),
  'cut the connections to the database': breakLinks('cut', 'database'),
  'cut the connections to ingest and the API': breakLinks('cut', 'ingest', 'api'),
  'kill the database': ({ testbed }) => testbed.killDatabase(),
  'kill the API': kill('api'),
  'kill ingest': kill('ingest'),
  'stall the connections to ingest and the API': breakLinks('stall', 'ingest', 'api'),
  'kill a projection instance': kill('project'),
  'stall the connections to the database': breakLinks('stall', 'database'),
  'stall the connections to the brokers': async ({ testbed }) => testbed.brokers.stall(),
  'add a projection instance': addInstance,
  'remove a projection instance': removeInstance,
};

/** In this order the waits for one fault to pass overlap with those for the next. */
export const SHORT_CAMPAIGN: Faults = {
  'restart a broker': restartInTurn(1),
  'fill the disk under the database': fillDisk,
  ...QUICK_FAULTS,
  "step the projection's clock": stepClock('project', [3600]),
  'fill the spool': fillSpool,
  'kill the leader of a partition': killLeader,
};

export const SLOW_FAULTS: Faults = {
  'restart the brokers in turn': restartInTurn(3),
  'kill the leader of a partition': killLeader,
  'kill all brokers': killBrokers,
  'fill the disk under the database': (campaign) => fillDisk(campaign, true),
  'fill the spool': fillSpool,
};
