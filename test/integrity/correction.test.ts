import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { formatUtc } from '#gps';
import { createWriter, simulate } from '#simulator';
import { startReceiver } from '../../apps/projection/alerts/alerts.testkit.js';
import { drained, freshDatabase, now } from '../kafka/projection.testkit.js';
import { followStream, getJson, kafkaFeed, servedFeed, startDeployment } from '../support/deployment.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { eventually, temporaryFolder } from '../support/processes.js';
import { ROOT } from '../support/requirements.js';

const SECRET = `whsec_${Buffer.from('a secret for this test only').toString('base64')}`;

/** The example consumer, as a process that keeps its place in a file. */
function exampleConsumer(api: string) {
  const file = join(temporaryFolder(), 'state.json');
  const printed = new Map<string, object>();
  return {
    printed: () => [...printed.values()],
    state: () => JSON.parse(readFileSync(file, 'utf8')),
    start() {
      const child = spawn(process.execPath, [join(ROOT, 'examples', 'follow-feed.mjs'), api, file]);
      onTestFinished(() => void child.kill('SIGKILL'));
      createInterface(child.stdout).on('line', (line) => printed.set(JSON.parse(line).cursor, JSON.parse(line)));
      return child;
    },
  };
}

test.skipIf(lacksKafka())(
  'a fault reaches every feed and a webhook, late data corrects it, and knownAt still gives the old answer',
  { timeout: 300_000 },
  async () => {
    const [kafka, url, receiver] = [await createKafka(), await freshDatabase(), await startReceiver([503])];
    const { api, ingest } = await startDeployment(kafka, url, {
      project: [
        '--webhook',
        receiver.url,
        '--webhook-secret',
        SECRET,
        '--alert-hold-down',
        '1',
        '--alert-carriers',
        'L1',
      ],
    });
    const stream = followStream(api.url);
    const consumer = exampleConsumer(api.url);
    const firstRun = consumer.start();
    expect(await eventually(consumer.state)).toMatchObject({ cursor: '0' });

    // For the last half minute, the only station on line says that G11 has failed.
    const [start, onset, end] = [now() - 120, now() - 36, now()];
    const network = { start, stations: 3, prns: [5, 11], elevationMask: -90, l5Operational: true };
    const lie = { kind: 'lying', station: 'sim-01', prn: 11, from: onset } as const;
    const observations = simulate({ ...network, faults: [lie] }, end - start);
    const push = async (wanted) => {
      const body = createWriter('lines')(observations.filter(wanted));
      const answer = await fetch(`${ingest.url}/v1/ingest`, { method: 'POST', body });
      expect(answer.status, await answer.text()).toBe(200);
      await drained(kafka, url);
    };
    const onEveryFeed = (wanted) =>
      eventually(async () => {
        const found = (await servedFeed(api.url)).find(
          (each) => each.prn === 11 && each.carrier === 'L1' && wanted(each),
        );
        expect(found).toBeDefined();
        expect(stream.received).toContainEqual(found);
        expect(await kafkaFeed(kafka)).toContainEqual(found);
        return found;
      });
    const answers = async (query = '') => {
      const at = `at=${formatUtc(end)}`;
      return {
        constellation: await getJson(`${api.url}/v1/constellation?${at}&${query}`),
        satellite: await getJson(`${api.url}/v1/satellites/11?${at}&${query}`),
        history: await getJson(`${api.url}/v1/satellites/11/history?${query}`),
      };
    };
    const statusesIn = ({ constellation, satellite, history }) => [
      constellation.satellites.find(({ prn }) => prn === 11).carriers.L1.status,
      satellite.carriers.L1.status,
      history.items.findLast(({ carrier, from }) => carrier === 'L1' && from <= formatUtc(end)).status,
    ];

    await push(({ station, time }) => station === 'sim-01' && time < onset);
    await push(({ station, time }) => station === 'sim-01' && time >= onset);
    const fault = await onEveryFeed(({ status }) => status === 'unhealthy');
    expect(fault).toMatchObject({ kind: 'live', stations: ['sim-01'], confirmed: false });
    await eventually(() => receiver.events().length > 0);
    expect(receiver.events()).toMatchObject([
      { type: 'alert.raised', data: { prn: 11, carrier: 'L1', status: 'unhealthy', confirmed: false } },
    ]);
    await eventually(() => consumer.state().statuses['11 L1'] === 'unhealthy');
    const before = await answers();
    const knownAt = new Date().toISOString();
    expect(statusesIn(before)).toEqual(['unhealthy', 'unhealthy', 'unhealthy']);

    firstRun.kill('SIGKILL');
    await once(firstRun, 'close');
    stream.drop();
    await push(({ station }) => station !== 'sim-01');

    const correction = await onEveryFeed(({ replaces }) => replaces === fault.cursor);
    expect(correction).toMatchObject({ kind: 'correction', at: fault.at, previous: 'unhealthy', status: 'healthy' });
    await eventually(() => receiver.events().length > 1);
    expect(receiver.events().slice(1)).toMatchObject([
      { type: 'alert.resolved', data: { id: receiver.events()[0].data.id, resolution: 'retracted' } },
    ]);
    for (const { body, headers } of receiver.calls) new Webhook(SECRET).verify(body, headers);

    expect(statusesIn(await answers())).toEqual(['healthy', 'healthy', 'healthy']);
    const asKnown = await answers(`knownAt=${knownAt}`);
    // The log does not keep when each frame came, so the witnesses and data sets of that moment cannot be found again.
    const forgotten = ['witnesses', 'dataSet', 'changeCursor', 'knownAt'];
    const kept = (answers) =>
      JSON.parse(JSON.stringify(answers, (key, value) => (forgotten.includes(key) ? undefined : value)));
    expect(kept(asKnown)).toEqual(kept(before));
    expect(asKnown.satellite).toMatchObject({ knownAt, witnesses: null });

    expect(consumer.printed()).not.toContainEqual(correction);
    consumer.start();
    await eventually(async () => {
      const feed = await servedFeed(api.url);
      expect(feed.map(({ cursor }) => Number(cursor))).toEqual(feed.map((_, index) => index + 1));
      expect(feed).toContainEqual(fault);
      expect(consumer.printed()).toEqual(feed);
      expect(stream.received).toEqual(feed);
      expect(await kafkaFeed(kafka)).toEqual(feed);
      expect(consumer.state().statuses['11 L1']).toBe('healthy');
    });
    const state = (await kafka.read('satellites')).findLast(({ key }) => key === 'G11');
    expect(JSON.parse(state.value).carriers.L1.status).toBe('healthy');
  },
);
