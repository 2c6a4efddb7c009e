import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeDeliveries, decodePushed, FramePacker } from '#messaging';
import { delivery, distinct, numbersIn, upTo } from '../deliveries.testkit.js';
import { ForwardingSink, ServerError } from './forwarding-sink.js';
import { listening } from '../sources/source.testkit.js';
import { splitLines } from '../spool/wire-lines.js';

/** `refuse` may return a status, a body and headers. */
async function forwardTo(refuse, options = {}) {
  const arrived = [];
  const requests = [];
  const server = createServer(async (request, response) => {
    const [sent, encoding] = [await buffer(request), request.headers['content-encoding']];
    const { lines } = splitLines(encoding ? gunzipSync(sent) : sent);
    const [deliveries, { version }] = [lines.flatMap(decodePushed), JSON.parse(lines[0].toString())];
    requests.push({
      url: request.url,
      authorization: request.headers.authorization,
      at: Date.now(),
      encoding,
      version,
    });
    const [status, body, headers] = refuse(deliveries, requests.length, version) ?? [200, { frames: {} }];
    if (body?.frames) arrived.push(...numbersIn(deliveries));
    response.writeHead(status, headers).end(body ? JSON.stringify(body) : '<html>');
  });
  return {
    sink: new ForwardingSink(`http://127.0.0.1:${await listening(server)}/gps/`, 'key', options),
    arrived,
    requests,
  };
}

function packed({ observations, receivedAt }) {
  const packer = new FramePacker();
  packer.take(observations);
  return packer.messages(receivedAt);
}

const numbersOf = (messages) => numbersIn(messages.flatMap(decodeDeliveries));

test('429 is waited out', async () => {
  const { sink, arrived, requests } = await forwardTo((_, count) =>
    count === 1 ? [429, {}, { 'retry-after': '1' }] : undefined,
  );
  await sink.publish([delivery(0)]);
  expect(arrived).toEqual([0]);
  expect(requests[1]).toMatchObject({
    url: '/gps/v1/ingest',
    authorization: 'Bearer key',
    encoding: 'gzip',
    version: 1,
  });
  expect(requests[1].at - requests[0].at).toBeGreaterThan(990);
});

test('packed messages are sent for as long as the server takes them, and nothing is lost when it stops', async () => {
  const { sink, arrived, requests } = await forwardTo(
    (_, count, version) => (count > 1 && version !== 1 ? [422, { detail: 'version' }] : undefined),
    { compresses: false },
  );
  for (const first of [0, 10, 20]) await sink.publishPacked(packed(delivery(first, 9)), [delivery(first + 9)]);
  expect(arrived).toEqual(upTo(30));
  expect(requests.map(({ version }) => version)).toEqual(['1-packed', '1-packed', 1, 1]);
  expect(requests[0].encoding).toBeUndefined();
});

test.each([[401, {}], [403, {}], [422], [503, {}], [200]])(
  'status %i to a packed message is no success',
  async (...answer) => {
    const { sink } = await forwardTo(() => answer);
    await expect(sink.publishPacked(packed(delivery(0)), [])).rejects.toThrow(ServerError);
  },
);

test('413 makes the requests smaller', async () => {
  const { sink, arrived } = await forwardTo((sent) => (numbersIn(sent).length > 150 ? [413] : undefined));
  await sink.publish([delivery(0, 1000)]);
  expect(distinct(arrived)).toEqual(upTo(1000));
});

test('only the message that the server cannot read is refused for good', async () => {
  const { sink, arrived } = await forwardTo((sent) =>
    numbersIn(sent).includes(500) ? [422, { detail: 'odd' }] : undefined,
  );
  const refused = await sink.publish([delivery(0, 2000)]).catch((error) => error);
  expect(refused.message).toContain('422: odd');
  expect(refused.forGood).toHaveLength(1);
  expect(distinct([...arrived, ...numbersOf(refused.forGood)])).toEqual(upTo(2000));
});

test('a station that the token does not cover is kept for later, and holds up no other', async () => {
  const { sink, arrived } = await forwardTo((sent) =>
    numbersIn(sent).includes(1) ? [403, { detail: 'not mast', station: 'mast' }] : undefined,
  );
  const refused = await sink.publish([delivery(0), delivery(1, 1, { station: 'mast' })]).catch((error) => error);
  expect([arrived, numbersOf(refused.forNow), refused.forGood]).toEqual([[0], [1], []]);
});

test.each([[401, {}], [403, {}], [400], [404, {}], [422], [503, {}], [200], [301, undefined, { location: '/' }]])(
  'status %i leaves everything to be sent again',
  async (...answer) => {
    const { sink } = await forwardTo(() => answer);
    await expect(sink.publish([delivery(0)])).rejects.toThrow(ServerError);
  },
);
