import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { encodeDeliveries } from '#messaging';
import { createToken } from '#store';
import { eventually } from '../../../test/support/processes.js';
import { delivery, numbersIn } from '../../ingest/deliveries.testkit.js';
import { frameSet, offline, recording, startIngest } from '../../ingest/ingest.testkit.js';
import { listening } from '../../ingest/sources/source.testkit.js';
import { joinLines, WIRE_MEDIA_TYPE } from '../../ingest/spool/wire-lines.js';
import { startApi } from '../api.testkit.js';

const ubx = recording('ubx');

async function relayTo(ingestUrl) {
  const api = await startApi({ ingestUrl });
  onTestFinished(() => api.close());
  const post = (query, body, headers = {}) =>
    api.request(`/v1/ingest${query}`, { method: 'POST', body, headers, duplex: 'half' });
  return { ...api, post };
}

function endlessBody(start) {
  const body = new Readable({ read: () => undefined });
  body.push(start);
  return Readable.toWeb(body);
}

test('a push reaches ingest with its parameters, encoding and type, and its answer comes back', async () => {
  const { url, sink } = await startIngest();
  const { post } = await relayTo(url);
  const { observations, summary } = offline(ubx, 'the roof');
  const answer = await post('?station=the%20roof', gzipSync(ubx), { 'content-encoding': 'gzip' });
  expect(answer).toMatchObject({ status: 200, body: summary });
  expect(frameSet(sink.deliveries.splice(0).flatMap((each) => each.observations))).toEqual(frameSet(observations));

  await post('', joinLines(encodeDeliveries([delivery(7)])), { 'content-type': WIRE_MEDIA_TYPE });
  expect(numbersIn(sink.deliveries)).toEqual([7]);
  expect(await post('', ubx)).toMatchObject({ status: 400, body: { parameter: 'station' } });
});

test('the body is streamed: frames arrive, and a limit is met, before it ends', async () => {
  const { url, sink } = await startIngest(['--max-body', '1M']);
  const api = await relayTo(url);
  const leaving = new AbortController();
  const init = { method: 'POST', body: endlessBody(recording('lines')), duplex: 'half', signal: leaving.signal };
  const pushing = fetch(`${api.url}/v1/ingest`, init).catch(() => undefined);
  await eventually(() => sink.deliveries.length > 0);
  leaving.abort();
  await pushing;
  expect((await api.post('?station=a', Buffer.alloc(8 << 20))).status).toBe(413);
  expect((await api.post('?station=a', endlessBody(Buffer.concat(Array(200).fill(ubx))))).status).toBe(413);
});

test("the caller's token goes along, and one that may not send stops at the API", async () => {
  const seen = [];
  const ingest = createServer(({ headers }, response) => {
    seen.push(headers.authorization);
    response.writeHead(429, { 'content-type': 'application/problem+json', 'retry-after': '7' });
    response.end(JSON.stringify({ type: 'about:blank', title: 'Too Many Requests', status: 429, detail: 'Wait.' }));
  });
  const { post, database } = await relayTo(`http://127.0.0.1:${await listening(ingest)}`);
  const bearer = async (scope) =>
    `Bearer ${await createToken(database, { name: scope, scopes: [scope], stations: ['roof'] })}`;
  const [reader, sender] = [await bearer('read'), await bearer('ingest')];
  await eventually(async () => expect((await post('', 'x')).status).toBe(401));
  seen.length = 0;
  expect((await post('', 'x', { authorization: reader })).status).toBe(403);
  const { status, headers } = await post('', 'x', { authorization: sender });
  expect([status, headers.get('retry-after'), seen]).toEqual([429, '7', [sender]]);
});

test('says so when ingest is away, when it is an API, and when none is named', async () => {
  const away = createServer().on('connection', (socket) => socket.resetAndDestroy());
  const first = await relayTo(`http://127.0.0.1:${await listening(away)}`);
  expect(await first.post('', ubx)).toMatchObject({ status: 503, body: { detail: expect.stringContaining('ingest') } });
  expect((await (await relayTo(first.url)).post('', ubx)).status).toBe(508);
  expect((await (await relayTo(undefined)).post('', ubx)).status).toBe(404);
});
