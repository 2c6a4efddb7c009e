import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CARRIER_OF, HOUR_SECONDS, parseUtc } from '#gps';
import { createWriter, OUTPUT_FORMATS, Simulation, spreadStations } from '#simulator';
import { drained, freshDatabase, metric, now } from '../kafka/projection.testkit.js';
import { getJson, historyOfFiles, servedHistory, startDeployment } from '../support/deployment.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { eventually, temporaryFolder } from '../support/processes.js';

const [LIAR, NOISY, LATE] = ['sim-07', 'sim-12', 'sim-16'];

/** In seconds from the start. The first three lie in the time that the late station reports on. */
const FAULTS = [
  { kind: 'untrackable', prn: 11, signal: 'L5', from: 180, to: 420, status: 'unhealthy' },
  { kind: 'alert_flag', prn: 5, signal: 'L2C', from: 240, to: 480, status: 'marginal' },
  { kind: 'health_word', prn: 13, signal: 'L1CA', from: 120, to: 360, status: 'unhealthy' },
  { kind: 'crc_failure', prn: 24, signal: 'L5', from: 1500, to: 1800, status: 'unhealthy' },
  { kind: 'untrackable', prn: 19, signal: 'L1CA', from: 2400, to: 3000, status: 'unhealthy' },
  { kind: 'toe_toc_mismatch', prn: 30, signal: 'L2C', from: 3300, to: 3600, status: 'unhealthy' },
] as const;

/** The longest that the rules take to raise or clear any of these: a cutover's allowance and a set on L2C. */
const DECISION_SECONDS = 108;

/** A receiver's TCP server, which also keeps what it has sent in a file that bears the station's name. */
async function startStation(name: string, format, folder: string) {
  const server = createServer();
  const connected = once(server, 'connection').then(([socket]: Socket[]) => socket.on('error', () => undefined));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const [write, file] = [createWriter(format), join(folder, name)];
  return {
    name,
    file,
    source: `${name}=tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async send(observations) {
      const bytes = write(observations.filter(({ station }) => station === name));
      appendFileSync(file, bytes);
      (await connected).write(bytes);
    },
    async hangUp() {
      server.close();
      (await connected).end();
    },
  };
}

test.skipIf(lacksKafka())(
  'of twenty stations one lies, one is noisy and one is an hour late: the faults found are those of the satellites',
  { timeout: 400_000 },
  async () => {
    const start = now() - HOUR_SECONDS - 600;
    const scenario = {
      start,
      stations: 20,
      l5Operational: true,
      faults: [
        ...FAULTS.map((fault) => ({ ...fault, from: start + fault.from, to: start + fault.to })),
        { kind: 'lying', station: LIAR },
        { kind: 'noisy', station: NOISY },
      ],
    } as const;
    const folder = temporaryFolder();
    const stations = await Promise.all(
      spreadStations(20).map(({ name }, index) => startStation(name, OUTPUT_FORMATS[index % 3], folder)),
    );
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const { api, ingest, projections } = await startDeployment(kafka, url, {
      ingest: ['--silence-timeout', '600', ...stations.map(({ source }) => source)],
    });
    await eventually(() => projections.every((each) => /"partitions":\[\d,\d\]/.test(each.stderr())));

    const links = [
      { delay: 0, stations: stations.filter(({ name }) => name !== LATE), simulation: new Simulation(scenario) },
      {
        delay: HOUR_SECONDS,
        stations: stations.filter(({ name }) => name === LATE),
        simulation: new Simulation(scenario),
      },
    ];
    const catchUp = async ({ delay, stations, simulation }, before = 0) => {
      for (const batch of simulation.batchesTo(now() - delay - before)) {
        await Promise.all(stations.map((station) => station.send(batch)));
      }
    };
    const listed = async () => (await getJson(`${api.url}/v1/stations`)).items;

    // The late station's first frame comes only after the others have been judged up to the last minute.
    await catchUp(links[0], 30);
    const isRecent = ({ lastFrame }) => parseUtc(lastFrame) > links[0].simulation.time - 60;
    await eventually(async () => (await listed()).filter(isRecent).length === 19, {
      timeoutMs: 200_000,
      intervalMs: 1000,
    });
    await drained(kafka, url);
    for (const link of links) await catchUp(link);
    await Promise.all(stations.map((station) => station.hangUp()));

    await eventually(async () => {
      await drained(kafka, url);
      const all = await listed();
      const suspects = all.filter(({ state, problems }) => state !== 'online' || problems.length > 0);
      expect(all).toHaveLength(20);
      expect(suspects.map(({ id, state, problems }) => [id, state, problems.map(({ code }) => code)])).toEqual([
        [LIAR, 'online', ['outvoted']],
        [NOISY, 'online', ['noisy']],
        [LATE, 'late', ['late']],
      ]);
      expect(suspects[2].latency).toBeGreaterThanOrEqual(HOUR_SECONDS);
    });

    const assessed = await historyOfFiles(stations.map(({ file }) => file));
    await eventually(async () => expect(await servedHistory(api.url)).toEqual(assessed), { intervalMs: 1000 });
    const history = await servedHistory(api.url);
    const troubles = history.filter(({ status }) => status === 'marginal' || status === 'unhealthy');
    const shortly = (time) =>
      expect.toSatisfy((text) => parseUtc(text) >= start + time && parseUtc(text) <= start + time + DECISION_SECONDS);
    expect(troubles.filter(({ signal }) => signal)).toMatchObject(
      FAULTS.toSorted((a, b) => a.prn - b.prn).map(({ kind, prn, signal, status, from, to }) => ({
        ...{ prn, signal, status, reasons: [{ code: kind }], confirmed: true },
        ...{ from: shortly(from), to: shortly(to) },
      })),
    );
    // Each of these signals is the only one on its carrier, so the carrier follows it.
    expect(troubles.filter(({ carrier }) => carrier)).toMatchObject(
      troubles
        .filter(({ signal }) => signal)
        .map(({ prn, signal, status, from, to }) => ({ prn, carrier: CARRIER_OF[signal], status, from, to })),
    );
    expect(history.filter(({ stations }) => stations.includes(LATE)).length).toBeGreaterThan(10);

    for (const { url } of projections) {
      expect(await metric(url, 'navhealth_observations_projected_total')).toBeGreaterThan(10_000);
    }
    expect(await kafka.read('dead-letters')).toEqual([]);
    for (const service of [ingest, api, ...projections]) expect(await service.stop()).toMatchObject({ code: 0 });
  },
);
