import { expect, test } from 'vitest';
import { createWriter, simulate } from '#simulator';
import { getJson } from '../support/deployment.js';
import { query } from '../support/postgres.js';
import { type Deployment, peaks, push, report, scaled, seconds, standalone, START } from './bench.testkit.js';

const PUSHES = 9;
const NAMES_IN_PUSH = scaled(10_000);

test('a server that has heard very many station names', { timeout: 1_800_000 }, async () => {
  const heard = simulate({ start: START, stations: 1, elevationMask: -90, signals: ['L1CA'] }, 6 * (PUSHES + 1));
  const frames = heard.filter(({ type }) => type === 'frame');
  /** Each name sends one frame of the slot. */
  const pushNames = ({ ingest }: Deployment, slot: number, count: number) => {
    const own = frames.filter(({ time }) => time === START + 6 * (slot + 1));
    const named = Array.from({ length: count }, (_, index) => ({
      ...own[index % own.length],
      station: `station-${slot}-${index}`,
    }));
    return push(ingest.url, { station: 'relay', bytes: createWriter('lines')(named) });
  };
  const ask = async ({ api }: Deployment) => {
    const { satellites } = await getJson(`${api.url}/v1/constellation?at=latest`);
    expect(satellites.some(({ signals }) => signals.L1CA.status === 'healthy')).toBe(true);
    for (const path of ['stations', 'satellites/9/history', 'transitions']) {
      expect((await getJson(`${api.url}/v1/${path}`)).items.length).toBeGreaterThan(0);
    }
  };

  const first = await standalone();
  const taken = await seconds(async () => {
    for (let slot = 0; slot < PUSHES; slot++) await pushNames(first, slot, NAMES_IN_PUSH);
  });
  await ask(first);
  const before = peaks(first);
  await first.api.stop();
  const second = await standalone([], first.database);
  await pushNames(second, PUSHES, 100);
  await ask(second);
  expect(await query(first.database, 'SELECT count(*)::int FROM station')).toEqual([
    { count: PUSHES * NAMES_IN_PUSH + 100 },
  ]);
  report(`${(PUSHES * NAMES_IN_PUSH).toLocaleString('en')} station names, pushed and then queried`, {
    'the pushes, s': taken,
    ...before,
    ...peaks(second, ', after a restart, a push and the queries'),
  });
});
