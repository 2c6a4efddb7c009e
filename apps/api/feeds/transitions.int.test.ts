import { once } from 'node:events';
import { get } from 'node:http';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { Simulation } from '#simulator';
import { eventually } from '../../../test/support/processes.js';
import { START, startApi } from '../api.testkit.js';

let api;
let simulation;
beforeEach(async () => {
  api = await startApi({ maxStreams: 3 });
  simulation = new Simulation({ start: START, stations: 1, elevationMask: -90 });
  await api.commit(simulation.advanceTo(START + 60));
});
afterEach(() => api.close());

const wholeFeed = async (after = '0') => (await api.get(`/v1/transitions?after=${after}&limit=10000`)).items;
const more = (seconds) => api.commit(simulation.advanceTo(START + seconds));

async function follow(query = '', headers = {}) {
  const leaving = new AbortController();
  const response = await fetch(`${api.url}/v1/transitions/stream${query}`, { headers, signal: leaving.signal });
  expect([response.status, response.headers.get('content-type')]).toEqual([200, 'text/event-stream; charset=utf-8']);
  let text = '';
  const ended = (async () => {
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) text += chunk;
  })().catch(() => undefined);
  const events = (name) =>
    text
      .split('\n\n')
      .slice(0, -1)
      .map((block) => Object.fromEntries(block.split('\n').map((line) => /^(\w+): (.*)$/.exec(line).slice(1))))
      .filter(({ event }) => event === name)
      .map(({ id, data }) => ({ id, data: JSON.parse(data) }));
  /** Waits until it has had exactly these. */
  const receives = (items) =>
    expect.poll(() => events(undefined), { timeout: 30_000 }).toEqual(items.map((data) => ({ id: data.cursor, data })));
  return { events, receives, ended, leave: () => leaving.abort() };
}

test('pages join up, and the end of the feed gives the cursor to resume from', async () => {
  const items = [];
  let after = '0';
  for (let page; (page = await api.get(`/v1/transitions?after=${after}&limit=150`)).items.length > 0;) {
    items.push(...page.items);
    after = page.next;
  }
  expect(items.length).toBeGreaterThan(300);
  expect(items).toEqual(await wholeFeed());
  expect(await api.get(`/v1/transitions?after=${after}`)).toMatchObject({ items: [], next: items.at(-1).cursor });
});

test('a cursor beyond the end of the feed is an error', async () => {
  const beyond = String((await wholeFeed()).length + 1);
  const answers = [
    await api.request(`/v1/transitions?after=${beyond}`),
    await api.request(`/v1/transitions/stream?after=${beyond}`),
    await api.request('/v1/transitions/stream', { headers: { 'last-event-id': beyond } }),
  ];
  expect(answers.map(({ status, body }) => `${status} ${body.parameter}`)).toEqual([
    '400 after',
    '400 after',
    '400 Last-Event-ID',
  ]);
});

test('a stream starts after Last-Event-ID, else after `after`, else at the present, and misses nothing', async () => {
  const end = (await wholeFeed()).at(-1).cursor;
  const readers = [await follow('?after=0', { 'last-event-id': '7' }), await follow('?after=0'), await follow()];
  await more(120);
  await more(180);
  expect((await wholeFeed(end)).length).toBeGreaterThan(0);
  for (const [index, after] of ['7', '0', end].entries()) await readers[index].receives(await wholeFeed(after));
});

test('heartbeats carry the cursor, and say whether the projection is alive', async () => {
  const cursor = (await wholeFeed()).at(-1).cursor;
  const reader = await follow();
  await eventually(() =>
    expect(reader.events('heartbeat')[0]).toMatchObject({ id: cursor, data: { cursor, stalled: true } }),
  );
  await api.projector.tick();
  await eventually(() => expect(reader.events('heartbeat').at(-1).data.stalled).toBe(false));
});

test('a stream outlives the loss of the connection that listens, which is opened again', async () => {
  const listeners = `FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'`;
  const listening = async () => (await api.database.query(`SELECT pid ${listeners}`)).map(({ pid }) => pid);
  const reader = await follow('?after=0');
  await eventually(async () => expect(await listening()).toHaveLength(1));
  const [lost] = await listening();
  await api.database.query('SELECT pg_terminate_backend($1)', [lost]);
  await more(120);
  await reader.receives(await wholeFeed());
  await eventually(async () => expect((await listening()).filter((pid) => pid !== lost)).toHaveLength(1));
});

test('past the limit a stream is refused, until a reader leaves', async () => {
  const readers = [await follow(), await follow(), await follow()];
  const { status, headers } = await api.request('/v1/transitions/stream');
  expect([status, headers.get('retry-after')]).toEqual([429, '5']);
  readers[0].leave();
  await eventually(async () => expect(await api.get('/metrics')).toContain('navhealth_open_streams 2'));
  await follow();
});

test('a reader that stops reading is dropped, while the others are served, and it resumes with no gap', async () => {
  // Far more than the buffers of two sockets hold.
  await api.database.query(
    `WITH added AS (
       INSERT INTO transition
       SELECT head.cursor + number, prn, subject, at, kind, previous, status, basis, reasons,
         json_build_array(repeat('s', 40000)), confirmed, replaces, now()
       FROM head, transition, generate_series(1, 1000) AS number WHERE transition.cursor = 1)
     UPDATE head SET cursor = cursor + 1000`,
  );
  const [slow] = await once(get(`${api.url}/v1/transitions/stream?after=0`), 'response');
  const other = await follow();
  const end = (await eventually(() => other.events('heartbeat')[0] ?? false)).id;
  await more(120);
  await other.receives(await wholeFeed(end));
  await eventually(async () => expect(await api.get('/metrics')).toContain('navhealth_open_streams 1'), {
    timeoutMs: 60_000,
  });

  let text = '';
  slow.on('data', (chunk) => (text += chunk));
  await expect(once(slow, 'end')).rejects.toThrow('aborted');
  const cursors = [...text.matchAll(/^id: (\d+)\ndata: .*\n\n/gm)].map(([, id]) => Number(id)).filter(Boolean);
  expect([...new Set(cursors)]).toEqual(Array.from({ length: cursors.at(-1) }, (_, index) => index + 1));
  expect(cursors.at(-1)).toBeLessThan(Number(end));
  const resumed = await follow('', { 'last-event-id': String(cursors.at(-1)) });
  await eventually(() => expect(resumed.events(undefined)[0].id).toBe(String(cursors.at(-1) + 1)));
  resumed.leave();
}, 120_000);
