import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ecefToGeodetic, HOUR_SECONDS, satellitePosition, toUnixMs } from '#gps';
import type { Observation } from '#health';
import { encodeDeliveries } from '#messaging';
import { ANY_STATION } from '#service/options';
import { Simulation } from '#simulator';
import { appendDecision, createToken, setAside } from '#store';
import { joinLines } from '../../apps/ingest/spool/wire-lines.js';
import { AlertDesk } from '../../apps/projection/alerts/alert-desk.js';
import { DEFAULT_ALERT_SETTINGS } from '../../apps/projection/alerts/options.js';
import { asDelivery, simulated } from '../../libs/ranging/ranging.testkit.js';
import { openStore } from '../../libs/store/store.testkit.js';
import { drained, freshDatabase } from '../kafka/projection.testkit.js';
import { startDeadEnd, startDeployment } from '../support/deployment.js';
import { createKafka } from '../support/kafka.js';
import { startNavhealth, temporaryFolder } from '../support/processes.js';
import { dump } from './dump.testkit.js';
import { ask, FILES, FIXTURES, push, START, timeAt } from './fixtures.testkit.js';

const SECONDS = 780;
const PRNS = [5, 11, 13];
const ARCHIVED_PRN = 24;

/** Every type of observation and every kind of copy, in two parts of which the second corrects the first. */
function simulatedInput() {
  const scenario = {
    ...{ start: START, stations: 3, prns: PRNS, elevationMask: -90, cnavAlmanac: true },
    faults: [
      { kind: 'outage', prn: 5, from: START + 300, to: START + 480 },
      { kind: 'crc_failure', prn: 11, signal: 'L5', from: START + 120, to: START + 240 },
      { kind: 'lying', station: 'sim-01', prn: 13, from: START + 600 },
      { kind: 'noisy', station: 'sim-02', prn: 5 },
      { kind: 'wrong_prn', station: 'sim-03', signal: 'L5', from: START + 60, to: START + 90 },
    ],
  } as const;
  const { satellites } = new Simulation({ start: START });
  // Two sites right under G19 witness that it stops.
  const below = ecefToGeodetic(satellitePosition(satellites.find(({ prn }) => prn === 19).orbit, START));
  const sites = [0, 1].map((north) => ({
    name: `site-${north}`,
    position: { ...below, latitude: below.latitude + north, height: 0 },
  }));
  // The second stop comes with the first slot of a block, so only the stored snapshot knows its witnesses.
  const faults = [200, 540].map((from) => ({
    kind: 'untrackable',
    prn: 19,
    from: START + from,
    to: START + from + 120,
  }));
  const watch = new Simulation({
    start: START,
    stations: sites,
    elevationMask: -90,
    prns: [8, 19],
    signals: ['L1CA'],
    faults,
  });
  const network = new Simulation(scenario);
  const frames = [...network.advanceTo(START + SECONDS), ...watch.advanceTo(START + 534)];
  const sequel = [network, watch].flatMap((simulation) => simulation.advanceTo(START + SECONDS + 180));

  const { orbit } = satellites.find(({ prn }) => prn === ARCHIVED_PRN);
  const period = { time: START, fitEnd: START + 2 * HOUR_SECONDS };
  const entries = satellites.map(({ prn, svn, orbit }) => ({ prn, svn, orbit, healthWord: 0 }));
  const notice = {
    ...{ number: 2025001, kind: 'FCSTMX', prn: 5, issued: START - 96 * HOUR_SECONDS },
    ...{ start: START + 240, stop: START + 600, text: 'SIMULATED\n"G05" – it\'s \\ down' },
  };
  const documents = [
    {
      type: 'record',
      station: 'archive',
      prn: ARCHIVED_PRN,
      message: 'LNAV',
      health: 0,
      uraIndices: [0],
      orbit,
      ...period,
    },
    { type: 'almanac', station: 'archive', format: 'SEM', time: START, entries },
    { type: 'notice', station: 'archive', notice },
  ];
  // An hour that is over, and so is stored packed, with pseudoranges that show a fault.
  const earlier = START - 3 * HOUR_SECONDS;
  const measured = (faults) => simulated({ start: earlier, signals: ['L1CA'], faults }, 240);
  const [{ prn }] = measured([])
    .find(({ type }) => type === 'epoch')
    .satellites.toSorted((a, b) => b.strength - a.strength);
  const old = measured([{ kind: 'clock_step', prn, from: earlier + 90, to: earlier + 150 }]);
  const isEarly = ({ station }) => station === 'sim-01';
  return {
    parts: [frames.filter(isEarly), [...frames.filter((each) => !isEarly(each)), ...documents, ...old]],
    sequel,
  };
}

/** These follow from the input alone, whenever and by whichever way it comes. */
const ROUTES_OF_INPUT = [
  ...[...PRNS, 19, ARCHIVED_PRN].map((prn) => `/v1/satellites/${prn}/history?to=${timeAt(HOUR_SECONDS)}`),
  ...[5, 11].map((prn) => `/v1/satellites/${prn}/frames?from=${timeAt(54)}&to=${timeAt(132)}`),
  `/v1/availability?from=${timeAt(0)}&to=${timeAt(SECONDS)}`,
  '/v1/notices',
  '/v1/ranging',
];

function wireLines(observations: Observation[], seconds = SECONDS): string {
  const messages = encodeDeliveries([asDelivery(observations, toUnixMs(START + seconds + 1))]);
  return joinLines(messages).toString();
}

const PART_SECONDS = 10;

/** They arrive at the same times as in the database. */
const wireParts = (parts) => parts.map((part, index) => wireLines(part, SECONDS + index * PART_SECONDS));

async function writeDatabase(parts: Observation[][], sequel: Observation[]) {
  const store = await openStore(toUnixMs(START + SECONDS + 1));
  const desk = new AlertDesk(
    store.database,
    { ...DEFAULT_ALERT_SETTINGS, holdDownSeconds: 0 },
    [],
    () => store.clock.ms,
  );
  const knownAt = new Date(store.clock.ms + 5000).toISOString();
  for (const part of parts) {
    await store.projector.commit([asDelivery(part, store.clock.ms)]);
    while (await store.projector.rejudge());
    await store.projector.tick();
    await desk.review();
    store.clock.ms += PART_SECONDS * 1000;
  }
  // Neither changes a verdict, so the answers still follow from the input alone.
  const [operator, now] = [{ note: 'SIMULATED', author: 'fixture' }, new Date(store.clock.ms)];
  await appendDecision(
    store.database,
    { station: 'sim-02', terms: { action: 'retract', from: 0, to: 60 }, ...operator },
    now,
  );
  await setAside(store.database, { prn: 13, from: START + 300, to: START + 500, ...operator }, now);
  await store.projector.tick();
  const token = await createToken(store.database, {
    name: 'fixture',
    scopes: ['read', 'ingest'],
    stations: [ANY_STATION],
  });
  const sql = await dump(store.database);

  const api = await startNavhealth(['api'], { env: { DATABASE_URL: store.url } });
  const routes = [
    ...[`/v1/constellation?at=${timeAt(400)}`, `/v1/constellation?at=${timeAt(SECONDS)}&knownAt=${knownAt}`],
    ...[`/v1/satellites/5?at=${timeAt(400)}`, `/v1/satellites/13/history?knownAt=${knownAt}`],
    ...[
      '/v1/transitions?after=0&limit=1000',
      '/v1/alerts?state=all',
      '/v1/stations',
      '/v1/imports',
      '/v1/retractions',
      '/v1/stations/sim-02',
    ],
  ];
  const [ofInput, ofDatabase] = [await ask(api.url, ROUTES_OF_INPUT, token), await ask(api.url, routes, token)];
  // It tells the time of asking.
  Reflect.deleteProperty(ofDatabase['/v1/transitions?after=0&limit=1000'], 'validUntil');
  for (const wanted of [
    'untrackable',
    'crc_failure',
    'scheduled',
    'archive',
    'wrong_prn',
    'correction',
    'retracted',
    'faulted',
    'fixture',
  ]) {
    expect(JSON.stringify([ofInput, ofDatabase]).includes(`"${wanted}"`), wanted).toBe(true);
  }

  store.clock.ms += 180_000;
  await store.commit(sequel);
  const afterSequel = await ask(api.url, ROUTES_OF_INPUT, token);
  return { sql, answers: { token, ofInput, ofDatabase, sequel: wireLines(sequel, SECONDS + 180), afterSequel } };
}

async function writeTopics(parts: Observation[][]) {
  const [kafka, url] = [await createKafka(), await freshDatabase()];
  const { ingest } = await startDeployment(kafka, url, {});
  for (const lines of wireParts(parts)) {
    await push(ingest.url, lines);
    await drained(kafka, url);
  }
  const read = async (topic) => (await kafka.read(topic)).map(({ key, value }) => ({ key, value }));
  return {
    observations: await read('observations'),
    transitions: await read('transitions'),
    satellites: (await read('satellites')).slice(-32),
  };
}

/** As kill -9 leaves it while the broker does not answer. */
async function writeSpool(parts: Observation[][]): Promise<string> {
  const [folder, port] = [temporaryFolder(), await startDeadEnd()];
  const ingest = await startNavhealth(['ingest', '--spool-dir', folder], {
    env: { KAFKA_BROKERS: `127.0.0.1:${port}` },
  });
  for (const lines of wireParts(parts)) await push(ingest.url, lines);
  await ingest.kill();
  return folder;
}

test('writes a set of fixtures into test/fixtures/$FIXTURE_SET', { timeout: 600_000 }, async () => {
  const name = process.env.FIXTURE_SET ?? '';
  if (!/^\w[\w.-]*$/.test(name)) throw new Error('Name the new folder with FIXTURE_SET, such as FIXTURE_SET=0.2.0.');
  const folder = join(FIXTURES, name);
  if (existsSync(folder)) throw new Error(`${folder} exists, and a set that has been released must never change.`);

  const { parts, sequel } = simulatedInput();
  const { sql, answers } = await writeDatabase(parts, sequel);
  const [topics, spool] = [await writeTopics(parts), await writeSpool(parts)];

  mkdirSync(join(folder, FILES.spool), { recursive: true });
  writeFileSync(join(folder, FILES.dump), gzipSync(sql));
  writeFileSync(join(folder, FILES.topics), gzipSync(JSON.stringify(topics)));
  writeFileSync(join(folder, FILES.answers), gzipSync(JSON.stringify(answers)));
  for (const file of readdirSync(spool).filter((each) => each.endsWith('.spool'))) {
    writeFileSync(join(folder, FILES.spool, `${file}.gz`), gzipSync(readFileSync(join(spool, file))));
  }
});
