import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY_SECONDS, HOUR_SECONDS } from '#gps';
import { getJson } from '../support/deployment.js';
import { lacksKafka } from '../support/kafka.js';
import { query } from '../support/postgres.js';
import { eventually, runNavhealth, temporaryFolder } from '../support/processes.js';
import {
  atMost,
  framesStored,
  median,
  peaks,
  processorMs,
  quantile,
  recorder,
  report,
  scaled,
  seconds,
  standalone,
  START,
  throughKafka,
} from './bench.testkit.js';
import { PROBES, settled, startLive } from './live.testkit.js';

const TIMEOUT = { timeout: 1_800_000 };
/** BENCH_SCALE shortens the runs and leaves the stations, whose number decides the latency. */
const slotsIn = (minutes: number) => scaled(10 * minutes, 3);
/** Latency counts as kept while its median grows by no more than this, which is about how much two runs differ. */
const LATENCY_KEPT = 1.25;
/** A rebuild or a retraction meets only one or two bursts, so each is done several times. */
const TURNS = scaled(4);
const TOPOLOGIES = [
  ['standalone', { deploy: standalone, limitMs: 500 }],
  ['through Kafka', { deploy: throughKafka, limitMs: 300 }],
] as const;

test.for([
  ['1,000 through Kafka', { stations: 1000, minutes: 1, deploy: throughKafka, limitMs: 300 }],
  ['5,000 standalone', { stations: 5000, minutes: 10, deploy: standalone, limitMs: 500 }],
])('live stations: %s', TIMEOUT, async ([name, { stations, minutes, deploy, limitMs }], { skip }) => {
  skip(deploy === throughKafka && lacksKafka());
  const { deployment, sent, burst } = await startLive(deploy, stations);
  const timed: Promise<number>[] = [];
  const services = Object.entries(deployment.services);
  const usedBefore = services.map(([, service]) => processorMs(service));
  for (let slot = 0; slot < slotsIn(minutes); slot++) timed.push(...(await burst()));
  const delays = await settled(timed);
  const used = services.map(([each, service], index) => [
    `processor time for each burst, ${each}, ms`,
    (processorMs(service) - usedBefore[index]) / slotsIn(minutes),
  ]);
  await eventually(async () => expect(await framesStored(deployment.database)).toBe(sent.frames));
  const third = PROBES.length * Math.floor(slotsIn(minutes) / 3);
  report(`Live stations, ${name}: frame sent to transition on SSE`, {
    stations,
    'frames in each burst': sent.frames / sent.bursts,
    'transitions timed': delays.length,
    'median, ms': median(delays),
    'p99, ms': atMost(limitMs, quantile(delays, 0.99)),
    'growth of the median from the first third to the last, ms': atMost(
      100,
      median(delays.slice(-third)) - median(delays.slice(0, third)),
    ),
    ...Object.fromEntries(used),
    ...peaks(deployment),
  });
});

test.for(TOPOLOGIES)('live stations with ranging: %s', TIMEOUT, async ([topology, { deploy, limitMs }], { skip }) => {
  skip(deploy === throughKafka && lacksKafka());
  const { deployment, sent, burst, input } = await startLive(deploy, 1000, true);
  const [timedWith, timedWithout]: Promise<number>[][] = [[], []];
  for (const ranging of [false, true, false, true]) {
    input.ranging = ranging;
    for (let slot = 0; slot < slotsIn(0.5); slot++) (ranging ? timedWith : timedWithout).push(...(await burst()));
  }
  const [withRanges, without] = [await settled(timedWith), await settled(timedWithout)];
  await eventually(async () => expect(await framesStored(deployment.database)).toBe(sent.frames));
  const { satellites } = await getJson(`${deployment.api.url}/v1/constellation`);
  expect(satellites.filter((each) => each.ranging.state !== 'not_monitored').length).toBeGreaterThan(15);
  report(`1,000 live stations, ${topology}, with pseudoranges and without by turns`, {
    'without: median, ms': median(without),
    'without: p99, ms': quantile(without, 0.99),
    'with: median, ms': median(withRanges),
    '  times as long': atMost(LATENCY_KEPT, median(withRanges) / median(without)),
    'with: p99, ms': atMost(limitMs, quantile(withRanges, 0.99)),
    ...peaks(deployment),
  });
});

test.for(TOPOLOGIES)(
  'live stations during other work: %s',
  TIMEOUT,
  async ([topology, { deploy, limitMs }], { skip }) => {
    skip(deploy === throughKafka && lacksKafka());
    const [cwd, minutes] = [temporaryFolder(), scaled(120, 10)];
    const { files } = recorder({ start: START - DAY_SECONDS - HOUR_SECONDS, stations: 12 })(60 * minutes);
    for (const { station, bytes } of files) writeFileSync(join(cwd, `${station}.ubx`), bytes);
    const { deployment, burst } = await startLive(deploy, 1000);
    const { database, api, ingest } = deployment;
    const run = async (...args: string[]) => {
      const { code, stderr } = await runNavhealth(args, { cwd, env: { DATABASE_URL: database } });
      expect(code, stderr).toBe(0);
    };
    const retract = async (turn: number) => {
      const statement = "SELECT name FROM station WHERE name LIKE 'sim-%' ORDER BY name";
      const { name } = (await query<{ name: string }>(database, statement))[turn];
      const body = JSON.stringify({ station: name, note: 'a benchmark' });
      const headers = { 'content-type': 'application/json' };
      const answer = await fetch(`${api.url}/v1/retractions`, { method: 'POST', headers, body });
      expect(answer.ok, await answer.text()).toBe(true);
      const pending = 'SELECT FROM decision WHERE applied_at IS NULL UNION ALL SELECT FROM rejudge_backlog';
      await eventually(async () => (await query(database, pending)).length === 0, { timeoutMs: 600_000 });
    };

    /** Starts the work just early enough to be under way at a burst, and times every burst until it has ended. */
    const during = async (name: string, leadMs: number, turns: number, work: (turn: number) => Promise<void>) => {
      const [timed, taken]: Promise<number>[][] = [[], []];
      for (let turn = 0; turn < turns; turn++) {
        let isOver = false;
        const call = () => void taken.push(seconds(() => work(turn)).finally(() => (isOver = true)));
        timed.push(...(await burst({ ms: leadMs, call })));
        expect(isOver, `${name} ended before the first burst`).toBe(false);
        while (!isOver) timed.push(...(await burst()));
      }
      const delays = settled(timed);
      return async (quietMs: number) => ({
        [`${name}, s`]: median(await Promise.all(taken)),
        [`  median during ${name}, times as long`]: atMost(LATENCY_KEPT, median(await delays) / quietMs),
        [`  slowest of the ${timed.length} transitions during ${name}, ms`]: atMost(
          limitMs,
          Math.max(...(await delays)),
        ),
      });
    };

    // Before and after, so that a machine whose speed drifts favours neither side.
    const quiet: Promise<number>[] = [];
    const timeQuietSlots = async () => {
      for (let slot = 0; slot < slotsIn(0.5); slot++) quiet.push(...(await burst()));
    };
    await timeQuietSlots();
    const names = files.map(({ station }) => `${station}.ubx`);
    const results = [
      await during('the import', 1500, 1, () => run('import', '--url', ingest.url, ...names)),
      await during('a rebuild', 1500, TURNS, () => run('rebuild')),
      // A decision is taken up within a second.
      await during('the retraction of one file', 1000, TURNS, retract),
    ];
    await timeQuietSlots();
    const delays = await settled(quiet);
    report(`1,000 live stations, ${topology}, and 12 other stations' files of ${minutes} minutes`, {
      'with no other work: median, ms': median(delays),
      [`  slowest of ${delays.length} transitions, ms`]: atMost(limitMs, Math.max(...delays)),
      ...Object.assign({}, ...(await Promise.all(results.map((rows) => rows(median(delays)))))),
      ...peaks(deployment),
    });
  },
);
