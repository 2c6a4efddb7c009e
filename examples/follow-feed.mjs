// Keeps the present status of every carrier in a file, and prints each transition. Killed and started again, it misses
// nothing, though it may print the last page twice.
//
//   NAVHEALTH_TOKEN=… node examples/follow-feed.mjs http://127.0.0.1:8080 state.json
//
// Every status becomes unknown once the server has not vouched for the feed in time. This program may die too, so
// whoever reads the file must compare its `validUntil` with the clock.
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
  const { cursor, stalled, validUntil, satellites } = await get('/v1/constellation');
  const statuses = {};
  for (const { prn, carriers } of satellites) {
    for (const [carrier, { status }] of Object.entries(carriers)) statuses[`${prn} ${carrier}`] = status;
  }
  return { statuses, snapshotCursor: cursor, validUntil, expired: stalled };
}

async function follow(state) {
  if (!state) {
    const first = await snapshot();
    return { ...first, cursor: first.snapshotCursor };
  }
  const { items, next, stalled, validUntil } = await get(`/v1/transitions?after=${state.cursor}`);
  const followed = { ...state, statuses: { ...state.statuses } };
  if (state.expired && !stalled) Object.assign(followed, await snapshot());
  for (const transition of items) {
    await new Promise((written) => process.stdout.write(`${JSON.stringify(transition)}\n`, written));
    const { cursor, kind, prn, carrier, status } = transition;
    if (!carrier || kind === 'confirmation' || BigInt(cursor) <= BigInt(followed.snapshotCursor)) continue;
    // Only a live transition is sure to be about now. What a backfill or a correction means for now, the server knows.
    if (kind === 'live') followed.statuses[`${prn} ${carrier}`] = status;
    else Object.assign(followed, await snapshot());
  }
  if (items.length === 0) await sleep(250);
  return { ...followed, cursor: next, validUntil, expired: followed.expired || stalled };
}

let state;
let expiry;

function save(next) {
  const expired = next.expired || !(Date.now() < Date.parse(next.validUntil));
  const unknown = Object.fromEntries(Object.keys(next.statuses).map((name) => [name, 'unknown']));
  const before = JSON.stringify(state);
  state = expired ? { ...next, statuses: unknown, expired } : next;
  // A timer, because a request that hangs must not keep a status alive.
  clearTimeout(expiry);
  if (!expired) expiry = setTimeout(() => save(state), Date.parse(state.validUntil) - Date.now());
  if (JSON.stringify(state) === before) return;
  // The cursor moves only with the work that it stands for, and a rename leaves no half-written file.
  writeFileSync(`${file}.new`, JSON.stringify(state));
  renameSync(`${file}.new`, file);
}

if (existsSync(file)) save(JSON.parse(readFileSync(file, 'utf8')));
for (;;) {
  try {
    save(await follow(state));
  } catch (error) {
    console.error(`The server does not answer: ${error.message}`);
    await sleep(1000);
  }
}
