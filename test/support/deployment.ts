import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { expect, onTestFinished } from 'vitest';
import type { Transition } from '#contract';
import { MAX_PRN } from '#gps';
import type { TestKafka } from './kafka.js';
import { runNavhealth, startNavhealth } from './processes.js';

/** More than two heartbeats. */
const SILENT_STREAM_MS = 12_000;

/** Migrates the database, and starts the API, two projection instances and ingest as processes until the test ends. */
export async function startDeployment(kafka: TestKafka, url: string, args: { ingest?: string[]; project?: string[] }) {
  const database = { DATABASE_URL: url };
  expect(await runNavhealth(['migrate'], { env: database })).toMatchObject({ code: 0 });
  const project = () => startNavhealth(['project', ...(args.project ?? [])], { env: { ...database, ...kafka.env } });
  const services = await Promise.all([
    startNavhealth(['api'], { env: database }),
    startNavhealth(['ingest', ...(args.ingest ?? [])], { env: kafka.env }),
    project(),
    project(),
  ]);
  onTestFinished(async () => void (await Promise.all(services.map((service) => service.kill()))));
  const [api, ingest, ...projections] = services;
  return { api, ingest, projections };
}

/** A loopback port on which every connection is reset, until the test ends. */
export async function startDeadEnd(): Promise<number> {
  const server = createServer((socket) => socket.resetAndDestroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

export async function getJson(url: string, headers = {}) {
  const response = await fetch(url, { headers });
  if (!response.ok) throw new Error(`${url}: ${response.status} ${await response.text()}`);
  return response.json();
}

const placeOf = ({ prn, signal, carrier, from }) => `${String(prn).padStart(2)} ${signal} ${carrier} ${from}`;

/** Comparable between the API and `assess`. */
function comparable(history) {
  return history.toSorted((a, b) => placeOf(a).localeCompare(placeOf(b)));
}

/** Every page of every satellite's history. */
export async function servedHistory(api: string) {
  const history = [];
  for (let prn = 1; prn <= MAX_PRN; prn++) {
    for (let query = ''; query !== undefined;) {
      const { items, next } = await getJson(`${api}/v1/satellites/${prn}/history${query}`);
      history.push(...items);
      query = next === null ? undefined : `?after=${encodeURIComponent(next)}`;
    }
  }
  return comparable(history);
}

/** What `navhealth assess` makes of files, in the form of `servedHistory`. */
export async function historyOfFiles(files: readonly string[]) {
  const { code, stdout, stderr } = await runNavhealth(['assess', '--json', ...files]);
  expect(code, stderr).toBe(0);
  return comparable(JSON.parse(stdout).history);
}

/** Every page of the feed. */
export async function servedFeed(api: string): Promise<Transition[]> {
  const feed = [];
  for (let after = '0'; ;) {
    const { items, next } = await getJson(`${api}/v1/transitions?after=${after}&limit=1000`);
    if (items.length === 0) return feed;
    feed.push(...items);
    after = next;
  }
}

/** The transitions topic as a consumer is told to read it: it skips a cursor that is not above the last that it took. */
export async function kafkaFeed(kafka: TestKafka): Promise<Transition[]> {
  const feed = [];
  for (const { value } of await kafka.read('transitions')) {
    const transition = JSON.parse(value);
    if (Number(transition.cursor) > Number(feed.at(-1)?.cursor ?? 0)) feed.push(transition);
  }
  return feed;
}

/** Reads the event stream from its start until the test ends. Whenever it breaks, it resumes with `Last-Event-ID`. */
export function followStream(api: string) {
  const received: Transition[] = [];
  let [lastEventId, following, connection] = ['0', true, new AbortController()];

  const read = async () => {
    const response = await fetch(`${api}/v1/transitions/stream`, {
      headers: { 'last-event-id': lastEventId },
      signal: connection.signal,
    });
    const events = response.body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
    for await (const { id, event, data } of events) {
      watchdog.refresh();
      lastEventId = id ?? lastEventId;
      if (event === undefined) received.push(JSON.parse(data));
    }
  };
  const watchdog = setInterval(() => connection.abort(), SILENT_STREAM_MS);
  void (async () => {
    while (following) {
      connection = new AbortController();
      await read().catch(() => undefined);
      await sleep(250);
    }
  })();
  onTestFinished(() => {
    following = false;
    clearInterval(watchdog);
    connection.abort();
  });
  return { received, drop: () => connection.abort() };
}
