import { expect, test } from 'vitest';
import { clockOffset, DAY_SECONDS, EVERY_PRN, formatUtc, fromUnixMs, satellitePosition, WEEK_SECONDS } from '#gps';
import { splitPeriod } from '#health';
import { SPEED_OF_LIGHT } from '#ranging';
import { readSets } from '../../libs/store/ranges/sets.js';
import { openStore } from '../../libs/store/store.testkit.js';
import { newPage } from '../browser/browser.testkit.js';
import { lacks } from '../support/requirements.js';
import { atMost, median, peaks, quantile, report, scaled, seconds, standalone } from './bench.testkit.js';
import { fillUnbroken, fillWithPasses } from './years.testkit.js';

const DAYS = scaled(365, 2);
const END = Math.floor(fromUnixMs(Date.now()) / DAY_SECONDS) * DAY_SECONDS;
const START = END - DAYS * DAY_SECONDS;
const PERIOD = `from=${formatUtc(START)}&to=${formatUtc(END)}`;

/** Two passes of five hours a day for every satellite, one in a hundred of them with an alarm. */
async function addRanging({ database }): Promise<void> {
  await database.query(
    `INSERT INTO range_interval (prn, starts, ends, state, range_fault)
     SELECT prn, pass + prn * 700, pass + prn * 700 + 18000, CASE WHEN alarm THEN 'faulted' ELSE 'nominal' END, alarm
     FROM generate_series(1, 32) AS prn, generate_series($1::int, $2::int - 43200, 43200) AS pass,
       LATERAL (SELECT (pass / 43200 + 7 * prn) % 100 = 0 AS alarm) chosen`,
    [START, END],
  );
}

/** An epoch every 15 minutes: the broadcast, with clock errors of up to a metre. */
async function addPreciseOrbits({ database, projector, clock }): Promise<void> {
  for (const week of splitPeriod({ from: START, to: END }, WEEK_SECONDS)) {
    const sets = await readSets(
      database,
      EVERY_PRN.map((prn) => ({ prn, ...week })),
    );
    const ranging = splitPeriod(week, 900).map(({ from: time }) => {
      const satellites = sets.prns
        .flatMap((prn) => sets.at(prn, time) ?? [])
        .map((set) => ({
          prn: set.prn,
          position: satellitePosition(set.orbit, time).map((metres) => Math.round(metres * 1000) / 1000),
          clock: clockOffset(set.clock, time) + Math.sin(time * set.prn) / SPEED_OF_LIGHT,
        }));
      return { type: 'precise', station: 'product', time, satellites };
    });
    await projector.commit([{ receivedAt: clock.ms, live: false, observations: [], ranging }]);
  }
}

test('the scorecard of a year', { timeout: 1_800_000 }, async () => {
  const store = await openStore(Date.now());
  await fillUnbroken(store, DAYS, END);
  await addRanging(store);
  const deployment = await standalone([], store.url);
  const timed = async () => {
    await store.database.query('VACUUM ANALYZE');
    const waits: number[] = [];
    let answer;
    const asking = seconds(
      async () => (answer = await (await fetch(`${deployment.api.url}/v1/scorecard?${PERIOD}`)).json()),
    );
    const probe = setInterval(async () => waits.push(await seconds(() => fetch(`${deployment.api.url}/healthz`))), 100);
    const time = await asking;
    clearInterval(probe);
    expect(answer.scores.find(({ id }) => id === 'pdop_global').exposure).toBeGreaterThan((DAYS - 1) * 24);
    return { time, wait: Math.max(...waits), samples: answer.accuracy.samples };
  };
  const without = await timed();
  await addPreciseOrbits(store);
  const { time, wait, samples } = await timed();
  expect(samples).toBeGreaterThan(DAYS * 96 * 24);
  report(`The scorecard of ${DAYS} days`, {
    'without precise orbits, s': without.time,
    'with them, s': time,
    samples,
    'the longest that another request waited, ms': wait * 1000,
    ...peaks(deployment),
  });
});

test.skipIf(lacks('chromium'))('the timeline of a year in Chromium', { timeout: 1_800_000 }, async () => {
  const store = await openStore(Date.now());
  await fillWithPasses(store, DAYS, END);
  await addRanging(store);
  await store.database.query('VACUUM ANALYZE');
  const { api } = await standalone([], store.url);
  const page = await newPage(api.url);
  const loaded = () => page.locator('.chart-controls', { hasText: 'the worst of every' }).waitFor();
  const opening = await seconds(async () => {
    await page.goto(`/#/timeline?${PERIOD}`);
    await page.locator('.lane-names', { hasText: 'Rng' }).first().waitFor();
  });

  /** The time between frames, in ms, while the wheel turns one notch in each. */
  const framesWhile = async (wheel: object) => {
    await loaded();
    await page.waitForTimeout(1000);
    const before = page.url();
    const gaps = await page.locator('.chart-paper').evaluate(async (paper, turn) => {
      const times: number[] = [];
      while (times.length <= 120) {
        paper.dispatchEvent(new WheelEvent('wheel', { ...turn, clientX: 700, clientY: 400, cancelable: true }));
        times.push(await new Promise(requestAnimationFrame));
      }
      return times.slice(1).map((time, index) => time - times[index]);
    }, wheel);
    await page.waitForURL((url) => url.href !== before);
    return gaps;
  };
  const [panning, zooming] = [await framesWhile({ deltaX: 1 }), await framesWhile({ deltaY: -1, ctrlKey: true })];
  report(`The timeline of ${DAYS} days`, {
    'until it is drawn, s': opening,
    'between frames while panning, median ms': atMost(20, median(panning)),
    'the same, p95': atMost(50, quantile(panning, 0.95)),
    'between frames while zooming, median ms': atMost(20, median(zooming)),
    'the same while zooming, p95': atMost(50, quantile(zooming, 0.95)),
  });
});
