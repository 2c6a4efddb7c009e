import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { DAY_SECONDS, formatUtc, fromUnixMs, HOUR_SECONDS } from '#gps';
import { simulate } from '#simulator';
import { openStore } from '../../libs/store/store.testkit.js';
import { getJson } from '../support/deployment.js';
import { eventually } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { atLeast, atMost, median, peaks, report, scaled, seconds, standalone, UBX_SIGNALS } from './bench.testkit.js';
import { fillUnbroken, fillWithPasses } from './years.testkit.js';

const REQUESTS = scaled(15, 3);
const [LONG_DAYS, SHORT_DAYS] = [scaled(365, 2), scaled(7)];

async function serveDays(fill: typeof fillUnbroken, days: number, end: number) {
  const store = await openStore(Date.now());
  await fill(store, days, end);
  await store.database.query('VACUUM ANALYZE');
  const [{ intervals }] = await store.database.query('SELECT count(*)::int AS intervals FROM health_interval');
  return { store, intervals, deployment: await standalone([], store.url) };
}

async function requestsPerSecond(url: string): Promise<number> {
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c32', '-d2s', url]);
  expect(stdout).not.toMatch(/Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]);
}

test.each([
  ['unbroken history', fillUnbroken, { records: 12 * HOUR_SECONDS, frames: 300 }],
  ["one station's passes", fillWithPasses, { frames: 12 * HOUR_SECONDS - 60 }],
])('queries on a year of %s', { timeout: 1_800_000 }, async (history, fill, pastTimes) => {
  const end = Math.floor(fromUnixMs(Date.now()) / DAY_SECONDS) * DAY_SECONDS;
  const [year, week] = [await serveDays(fill, LONG_DAYS, end), await serveDays(fill, SHORT_DAYS, end)];

  /** The median time in ms on each server, and the size of its answer. Each request differs, so that no cache answers it. */
  const time = async (servers: (typeof year)[], pathOf: (request: number) => string, count: (body) => number) => {
    const found = servers.map(() => ({ times: [] as number[], items: 0 }));
    for (let request = 0; request < REQUESTS; request++) {
      for (const [which, { deployment }] of servers.entries()) {
        let text = '';
        const get = async () => (text = await (await fetch(deployment.api.url + pathOf(request))).text());
        found[which].times.push(await seconds(get));
        found[which].items = count(JSON.parse(text));
        expect(found[which].items).toBeGreaterThan(0);
      }
    }
    return found.map(({ times, items }) => ({ ms: median(times) * 1000, items }));
  };
  const compare = async (pathOf: (request: number) => string, count: (body) => number) => {
    const [long, short] = await time([year, week], pathOf, count);
    expect(long.items).toBe(short.items);
    return {
      'an equal answer with a year stored, ms': atMost(1000, long.ms),
      'with a week stored, ms': short.ms,
      'times as long': atMost(2, long.ms / short.ms),
    };
  };

  const healthy = ({ satellites }) => satellites.filter((each) => each.carriers.L1.status === 'healthy').length;
  for (const [evidence, ago] of Object.entries(pastTimes)) {
    const past = (request: number) => `/v1/constellation?at=${formatUtc(end - ago + request)}`;
    report(`The constellation at a past time, from ${evidence}; ${history}`, await compare(past, healthy));
  }

  const periods = [
    ["A satellite's history", '/v1/satellites/9/history', Math.min(30, LONG_DAYS), ({ items }) => items.length],
    ['The timeline', '/v1/timeline', LONG_DAYS, ({ rows }) => rows.length],
    ['The availability report', '/v1/availability', LONG_DAYS, ({ satellites }) => satellites.length],
  ] as const;
  for (const [name, route, wholeDays, count] of periods) {
    const last = (days: number) => (request: number) =>
      `${route}?from=${formatUtc(end - days * DAY_SECONDS - request)}&to=${formatUtc(end)}`;
    const [whole] = await time([year], last(wholeDays), count);
    report(`${name}; ${history}`, {
      ...(await compare(last(SHORT_DAYS), count)),
      [`${wholeDays} days, ms`]: atMost(1000, whole.ms),
    });
  }
  const { constellation } = await getJson(
    `${year.deployment.api.url}/v1/availability?from=${formatUtc(end - LONG_DAYS * DAY_SECONDS)}&to=${formatUtc(end)}`,
  );
  if (fill === fillUnbroken) expect(constellation[0].coverage).toBeGreaterThan(0.999);
  report(`The server with a year of ${history}`, {
    intervals: year.intervals,
    'share of the time with a verdict on L1': constellation[0].coverage,
    ...peaks(year.deployment),
  });
});

test.skipIf(lacks('wrk'))('the constellation now', { timeout: 1_800_000 }, async () => {
  const { store, deployment } = await serveDays(
    fillWithPasses,
    1,
    Math.floor(fromUnixMs(Date.now()) / DAY_SECONDS) * DAY_SECONDS,
  );
  const { url } = deployment.api;
  const [now, constant] = [[] as number[], [] as number[]];
  for (let round = 0; round < scaled(3); round++) {
    const start = Math.floor(fromUnixMs(Date.now())) - 60;
    store.clock.ms = Date.now();
    await store.commit(simulate({ start, stations: 12, signals: UBX_SIGNALS }, 60), true);
    await eventually(async () =>
      expect((await (await fetch(`${url}/v1/constellation`)).json()).satellites[8].carriers.L1.status).toBe('healthy'),
    );
    now.push(await requestsPerSecond(`${url}/v1/constellation`));
    constant.push(await requestsPerSecond(`${url}/healthz`));
  }
  report('The constellation now', {
    'requests a second': median(now),
    '/healthz, requests a second': median(constant),
    ratio: atLeast(0.33, median(now) / median(constant)),
  });
});
