// Keeps the present status of every carrier in a file, and prints each transition. Killed and started again, it misses
// nothing, though it may print the last page twice.
//
//   NAVHEALTH_TOKEN=… node examples/follow-feed.mjs http://127.0.0.1:8080 state.json
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const [server = 'http://127.0.0.1:8080', file = 'state.json'] = process.argv.slice(2);
const headers = process.env.NAVHEALTH_TOKEN ? { authorization: `Bearer ${process.env.NAVHEALTH_TOKEN}` } : {};

async function get(path) {
  const response = await fetch(server + path, { headers, signal: AbortSignal.timeout(10_000) });
  if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
  return response.json();
}

async function snapshot() {
  const { cursor, satellites } = await get('/v1/constellation');
  const statuses = {};
  for (const { prn, carriers } of satellites) {
    for (const [carrier, { status }] of Object.entries(carriers)) statuses[`${prn} ${carrier}`] = status;
  }
  return { statuses, snapshotCursor: cursor };
}

async function follow(state) {
  if (!state) {
    const first = await snapshot();
    return { ...first, cursor: first.snapshotCursor };
  }
  const { items, next } = await get(`/v1/transitions?after=${state.cursor}`);
  if (items.length === 0) return sleep(250, state);
  for (const transition of items) {
    await new Promise((written) => process.stdout.write(`${JSON.stringify(transition)}\n`, written));
    const { cursor, kind, prn, carrier, status } = transition;
    if (!carrier || kind === 'confirmation' || BigInt(cursor) <= BigInt(state.snapshotCursor)) continue;
    // Only a live transition is sure to be about now. What a backfill or a correction means for now, the server knows.
    if (kind === 'live') state.statuses[`${prn} ${carrier}`] = status;
    else Object.assign(state, await snapshot());
  }
  return { ...state, cursor: next };
}

let state = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
for (;;) {
  try {
    const followed = await follow(state);
    if (followed === state) continue;
    state = followed;
    // The cursor moves only with the work that it stands for, and a rename leaves no half-written file.
    writeFileSync(`${file}.new`, JSON.stringify(state));
    renameSync(`${file}.new`, file);
  } catch (error) {
    console.error(`Trust no status until the server answers again: ${error.message}`);
    await sleep(1000);
  }
}
