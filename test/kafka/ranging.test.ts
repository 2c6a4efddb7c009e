import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseUtc, satelliteName } from '#gps';
import { byStation, createRangeWriter, Simulation } from '#simulator';
import { SITES } from '../../libs/ranging/ranging.testkit.js';
import { accessibilityFaults, expectText, newPage, panel } from '../browser/browser.testkit.js';
import { gpsNow } from '../browser/network.testkit.js';
import { getJson, startDeployment } from '../support/deployment.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { eventually } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { freshDatabase } from './projection.testkit.js';

const STATIONS = SITES.slice(0, 3);
/** Nanoseconds a second. The first epoch of the ramp is then over tolerance. */
const RATE = 10;

/** A receiver's TCP port, which ingest connects to. */
async function receiver(name: string) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const socket = once(server, 'connection').then(([connection]) => (connection as Socket).on('error', () => undefined));
  onTestFinished(() => void server.close());
  return {
    name,
    socket,
    write: createRangeWriter('rtcm'),
    source: `${name}=tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
  };
}

describe.skipIf(lacksKafka() || lacks('chromium'))('three sites that stream only RTCM through Kafka', () => {
  test('a clock ramp under a health word of 0 raises an alert, makes the satellite unusable, and shows in the console', async () => {
    const receivers = await Promise.all(STATIONS.map(({ name }) => receiver(name)));
    const kafka = await createKafka();
    const args = { ingest: receivers.map(({ source }) => source), project: ['--alert-hold-down', '0'] };
    const { api } = await startDeployment(kafka, await freshDatabase(), args);
    const sockets = await Promise.all(receivers.map(({ socket }) => socket));

    const simulation = new Simulation({ start: gpsNow() - 120, stations: STATIONS, signals: ['L1CA'] });
    const send = () => {
      const observations = simulation.advanceWithRangesTo(gpsNow());
      const own = byStation(observations);
      receivers.forEach(({ name, write }, index) => sockets[index].write(write(own.get(name) ?? [])));
      return observations;
    };
    const [{ prn }] = send()
      .findLast(({ type }) => type === 'epoch')
      .satellites.toSorted((a, b) => b.strength - a.strength);
    const stream = setInterval(send, 200);
    onTestFinished(() => clearInterval(stream));
    const satellite = () => getJson(`${api.url}/v1/satellites/${prn}`);
    await eventually(async () =>
      expect(await satellite()).toMatchObject({ ranging: { state: 'nominal' }, signals: { L1CA: { usable: true } } }),
    );

    const firstOver = (Math.floor(simulation.time / 6) + 1) * 6;
    simulation.inject({ kind: 'clock_ramp', prn, from: firstOver - 6, value: RATE });
    const page = await newPage(api.url);
    await page.goto(`/#/satellites/${prn}`);
    const [alert] = await eventually(async () => {
      const { items } = await getJson(`${api.url}/v1/alerts`);
      const ofSatellites = items.filter(({ kind }) => kind === 'satellite');
      expect(ofSatellites).toMatchObject([{ prn, reasons: [{ code: 'range_fault' }] }]);
      return ofSatellites;
    });
    expect(parseUtc(alert.since) - firstOver).toBe(12);
    expect(await satellite()).toMatchObject({
      ranging: { state: 'faulted' },
      signals: { L1CA: { status: 'healthy', usable: false, unusableBecause: ['range_fault'] } },
    });
    await eventually(async () => {
      const { items } = await getJson(`${api.url}/v1/changes?limit=1000`);
      expect(items.findLast((each) => each.prn === prn && each.signal === 'L1CA')).toMatchObject({
        usable: false,
        unusableBecause: ['range_fault'],
      });
    });

    await expectText(panel(page, 'Ranging'), /Range faulted.*a \(over\).*b \(over\).*c \(over\)/);
    await page
      .getByRole('img', { name: new RegExp(`Residuals of ${satelliteName(prn)}: \\d+ of \\d+ over tolerance`) })
      .waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.goto('/');
    await expectText(page.locator('.card', { hasText: satelliteName(prn) }), 'Range faulted');

    // A consumer of 0.1.0 knows these kinds of observation, and passes over members of a message that it does not know.
    const messages = (await kafka.read('observations')).map(({ value }) => JSON.parse(value));
    expect(new Set(messages.flatMap(({ observations }) => observations.map(({ type }) => type)))).toEqual(
      new Set(['position', 'record']),
    );
    expect(await kafka.read('dead-letters')).toEqual([]);
  }, 240_000);
});
