import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { createWriter, Simulation } from '#simulator';
import { freshDatabase, now } from './kafka/projection.testkit.js';
import { eventually, startNavhealth, temporaryFolder } from './support/processes.js';
import { ROOT } from './support/requirements.js';

test('the example consumer follows, misses nothing when it is killed, and lets its state expire', async () => {
  const { url, stop } = await startNavhealth(['serve'], { env: { DATABASE_URL: await freshDatabase() } });
  const get = async (path: string) => (await fetch(url + path)).json();
  const push = async (observations) => {
    const answer = await fetch(`${url}/v1/ingest`, { method: 'POST', body: createWriter('lines')(observations) });
    expect(answer.status, await answer.text()).toBe(200);
  };
  const file = join(temporaryFolder(), 'state.json');
  const state = () => JSON.parse(readFileSync(file, 'utf8'));
  const printed = new Map<string, object>();
  const follow = () => {
    const child = spawn(process.execPath, [join(ROOT, 'examples', 'follow-feed.mjs'), url, file]);
    onTestFinished(() => void child.kill('SIGKILL'));
    createInterface(child.stdout).on('line', (line) => printed.set(JSON.parse(line).cursor, JSON.parse(line)));
    return child;
  };
  const network = { stations: 2, prns: [5, 11], elevationMask: -90 };
  const simulation = new Simulation({ ...network, start: now() - 120 });

  await push(simulation.advanceTo(simulation.time + 60));
  const first = follow();
  const { cursor, statuses } = await eventually(state);
  expect(statuses).toMatchObject({ '5 L1': 'healthy', '11 L1': 'healthy' });

  simulation.inject({ kind: 'outage', prn: 11, from: simulation.time });
  await push(simulation.advanceTo(simulation.time + 30));
  await eventually(() => state().statuses['11 L1'] === 'unhealthy');
  first.kill('SIGKILL');
  await once(first, 'close');

  simulation.inject({ kind: 'outage', prn: 5, from: simulation.time });
  await push(simulation.advanceTo(simulation.time + 30));
  const anHourAgo = new Simulation({ ...network, start: now() - 3600 });
  await push(anHourAgo.advanceTo(anHourAgo.time + 60));
  const second = follow();
  await eventually(async () => {
    const { items, next } = await get(`/v1/transitions?after=${cursor}&limit=1000`);
    expect([...printed.values()]).toEqual(items);
    expect(state()).toMatchObject({ cursor: next, statuses: { '5 L1': 'unhealthy', '11 L1': 'unhealthy' } });
  });
  expect([...printed.values()]).toContainEqual(expect.objectContaining({ kind: 'backfill' }));

  second.kill('SIGKILL');
  await Promise.all([once(second, 'close'), stop()]);
  // As if the server had last vouched for the feed 28 s ago.
  writeFileSync(file, JSON.stringify({ ...state(), validUntil: new Date(Date.now() + 2000) }));
  follow();
  await eventually(() => expect(new Set(Object.values(state().statuses))).toEqual(new Set(['unknown'])));
});
