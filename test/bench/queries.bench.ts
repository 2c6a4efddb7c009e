import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { DAY_SECONDS, formatUtc, fromUnixMs, HOUR_SECONDS } from '#gps';
import { simulate } from '#simulator';
import { openStore } from '../../libs/store/store.testkit.js';
import { lacks } from '../support/requirements.js';
import { median, peaks, report, seconds, standalone, UBX_SIGNALS } from './bench.testkit.js';

const REQUESTS = 200;

/**
 * A minute of frames from every satellite twice a day. That gives as many intervals as one station's passes do, and far
 * more than a network that never loses sight of a satellite, with few enough frames to load.
 */
async function serveDays(days: number, end: number) {
  const store = await openStore(Date.now());
  for (let start = end - days * DAY_SECONDS; start < end; start += 12 * HOUR_SECONDS) {
    await store.commit(simulate({ start, stations: 2, elevationMask: -90, signals: UBX_SIGNALS }, 60));
  }
  await store.database.query('VACUUM ANALYZE');
  const [{ intervals }] = await store.database.query('SELECT count(*)::int AS intervals FROM health_interval');
  return { store, intervals, deployment: await standalone([], store.url) };
}

async function requestsPerSecond(url: string): Promise<number> {
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c32', '-d5s', url]);
  expect(stdout).not.toMatch(/Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]);
}

test.skipIf(lacks('wrk'))('queries with a year of history stored', { timeout: 1_800_000 }, async () => {
  const end = Math.floor(fromUnixMs(Date.now()) / DAY_SECONDS) * DAY_SECONDS;
  const [year, day] = [await serveDays(365, end), await serveDays(1, end)];
  const rows: Record<string, number> = { 'intervals stored': year.intervals };

  /** Each request is for another time, so that no cache answers it. */
  const compare = async (name: string, pathOf: (request: number) => string, count: (body) => number) => {
    const times = [[] as number[], [] as number[]];
    const counts = [0, 0];
    for (let request = 0; request < REQUESTS; request++) {
      for (const [which, { deployment }] of [year, day].entries()) {
        let text = '';
        times[which].push(
          await seconds(async () => (text = await (await fetch(deployment.api.url + pathOf(request))).text())),
        );
        counts[which] = count(JSON.parse(text));
      }
    }
    expect(Math.min(...counts)).toBeGreaterThan(0);
    rows[`${name}: year (${counts[0]} items), ms`] = median(times[0]) * 1000;
    rows[`${name}: day (${counts[1]} items), ms`] = median(times[1]) * 1000;
    rows[`${name}: ratio (target 2)`] = median(times[0]) / median(times[1]);
  };
  const past = (request: number) => `/v1/constellation?at=${formatUtc(end - 12 * HOUR_SECONDS + 60 + request / 2)}`;
  await compare(
    'a past time',
    past,
    ({ satellites }) => satellites.filter((each) => each.carriers.L1.status === 'healthy').length,
  );
  const month = (request: number) =>
    `/v1/satellites/9/history?from=${formatUtc(end - 30 * DAY_SECONDS - request)}&to=${formatUtc(end)}`;
  await compare("a month's history", month, ({ items }) => items.length);
  await compare(
    'the same, equal pages',
    (request) => `${month(request)}&limit=15`,
    ({ items }) => items.length,
  );

  const { url } = year.deployment.api;
  const [now, constant] = [[] as number[], [] as number[]];
  for (let round = 0; round < 3; round++) {
    const start = Math.floor(fromUnixMs(Date.now())) - 60;
    year.store.clock.ms = Date.now();
    await year.store.commit(simulate({ start, stations: 12, signals: UBX_SIGNALS }, 60), true);
    expect((await (await fetch(`${url}/v1/constellation`)).json()).satellites[8].carriers.L1.status).toBe('healthy');
    now.push(await requestsPerSecond(`${url}/v1/constellation`));
    constant.push(await requestsPerSecond(`${url}/healthz`));
  }
  report('Queries, with a year of history stored and with a day', {
    ...rows,
    'constellation now, requests a second': median(now),
    '/healthz, requests a second': median(constant),
    'ratio (target 0.33)': median(now) / median(constant),
    ...peaks(year.deployment),
  });
});
