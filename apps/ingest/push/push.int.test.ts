import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fromUnixMs } from '#gps';
import { decodeDeliveries, encodeDeliveries, FramePacker } from '#messaging';
import { exportedLine } from '../../../libs/formats/receivers/exported-lines.js';
import { eventually } from '../../../test/support/processes.js';
import { delivery, distinct, numbersIn } from '../deliveries.testkit.js';
import { ForwardingSink } from '../delivery/forwarding-sink.js';
import { frameSet, offline, recording, RINEX, RTCM_1019, START, startIngest } from '../ingest.testkit.js';
import { listening } from '../sources/source.testkit.js';
import { joinLines, WIRE_MEDIA_TYPE } from '../spool/wire-lines.js';
import { StreamClocks } from './stream-clocks.js';

const ubx = recording('ubx');
const lines = recording('lines');
const GZIP = { 'content-encoding': 'gzip' };
const WIRE = { 'content-type': WIRE_MEDIA_TYPE };
const wire = (...deliveries) => joinLines(encodeDeliveries(deliveries));
const stationsIn = (sink) => [...new Set(sink.observations().map(({ station }) => station))];

test.each([
  [{}, ubx],
  [{ 'content-type': 'application/json' }, ubx],
  [{ 'content-type': 'application/x-www-form-urlencoded' }, ubx],
  [{ 'content-type': 'nonsense' }, ubx],
  [GZIP, gzipSync(ubx)],
])('a body sent with %j gives what it gives offline', async (headers, body) => {
  const { post, sink, get } = await startIngest();
  const { observations, summary } = offline(ubx, 'roof');
  expect(await post('?station=roof', body, headers)).toMatchObject({ status: 200, body: summary });
  expect(frameSet(sink.observations())).toEqual(frameSet(observations));
  expect(await get('/metrics')).toContain(`navhealth_frames_total{signal="L1CA"} ${summary.frames.L1CA}\n`);
});

test("a frame line's own station needs no parameter, and wins over one", async () => {
  const { post, sink } = await startIngest();
  expect([(await post('', lines)).status, (await post('?station=roof', lines)).status]).toEqual([200, 200]);
  expect(stationsIn(sink)).toEqual(['sim-01']);
});

test.each([
  [400, '"station"', '', ubx],
  [400, '"station"', '?station=', ubx],
  [400, '"station"', '?station=a%0Ab', ubx],
  [400, '"station"', '?station=a&station=b', ubx],
  [400, '"station"', '?station=..', ubx],
  [400, '"file"', '?station=a&file=yes', ubx],
  [400, '"date"', '?station=a&date=2024-02-30', ubx],
  [400, 'empty', '?station=a', ''],
  [400, 'empty', '?station=a', undefined],
  [415, 'unknown format', '?station=a', 'Dear Sir'],
  [422, 'RXM-SFRBX', '?station=a', Buffer.from('b5620a0400000e34'.repeat(3), 'hex')],
  [415, 'gzip', '?station=a', ubx, { 'content-encoding': 'br' }],
  [400, 'header check', '?station=a', ubx, GZIP],
  [413, '65536 bytes', '?station=a', Buffer.alloc(4 << 20)],
  [413, 'expands', '?station=a', gzipSync(Buffer.alloc(4 << 20)), GZIP],
  [413, 'expand', '?station=a', gzipSync(Buffer.alloc(4 << 20))],
  [422, 'Wire message 1: version 9', '', '{"version":9}\n', WIRE],
  [422, 'longer than', '', gzipSync('x'.repeat(600_000)), { ...WIRE, ...GZIP }],
])('%i names %s', async (status, cause, query, body, headers = {}) => {
  const { post, sink } = await startIngest(['--max-body', '64K', '--max-expanded', '1M']);
  expect(await post(query, body, headers)).toMatchObject({ status, body: { detail: expect.stringContaining(cause) } });
  expect(sink.deliveries).toEqual([]);
});

test('a body of no stated length is refused at the limit, before it ends', async () => {
  const { post } = await startIngest(['--max-body', '64K']);
  const body = new Readable({ read: () => undefined });
  body.push(Buffer.alloc(100_000));
  expect((await post('?station=a', Readable.toWeb(body))).status).toBe(413);
  body.push(null);
});

test.each([
  ['breaks off', (socket) => socket.end()],
  ['stops', async (socket) => expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 408/)],
])('a body that %s keeps the frames that came', async (_, then) => {
  const { url, sink } = await startIngest(['--silence-timeout', '1']);
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  socket.write(`POST /v1/ingest HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${lines.length + 1}\r\n\r\n${lines}`);
  await eventually(() => sink.deliveries.length > 0);
  await then(socket);
  await eventually(() => expect(frameSet(sink.observations())).toEqual(frameSet(offline(lines, 'a').observations)));
  socket.destroy();
});

test('a push too short to hold a week is dated by the push before it', async () => {
  const { post, sink } = await startIngest();
  const subframes = (start, seconds) => recording('ubx', { start, seconds, signals: ['L1CA'] });
  const framesOnly = (bytes) => {
    const parts = [];
    for (let at = 0, end; at < bytes.length; at = end) {
      end = at + 8 + bytes.readUInt16LE(at + 4);
      if (bytes.readUInt16BE(at + 2) === 0x0213) parts.push(bytes.subarray(at, end));
    }
    return Buffer.concat(parts);
  };
  const short = framesOnly(subframes(START + 126, 12));
  expect((await post('?station=roof', short)).body.detail).toContain('week');
  await post('?station=roof', subframes(START, 120));
  expect((await post('?station=roof', short)).status).toBe(200);
  expect(sink.observations().at(-1).time).toBe(START + 138);
  expect((await post('?station=mast', short)).status).toBe(422);
});

test("a station's time is forgotten after ten minutes, or to make room", () => {
  const clocks = new StreamClocks();
  for (let index = 0; index <= 10_000; index++) clocks.note(`s${index}`, index, 0);
  expect([clocks.expected('s0', 0), clocks.expected('s1', 0), clocks.expected('s1', 600_001)]).toEqual([
    undefined,
    1,
    undefined,
  ]);
});

test('a position that cannot be stored is named by its line, and costs no frame', async () => {
  const { post, sink } = await startIngest();
  const late = JSON.stringify({ station: 'sim-01', week: 4000, tow: 0, position: { latitude: 47, longitude: 8 } });
  const problems = [{ line: String(lines).split('\n').length, cause: expect.stringContaining('"week"') }];
  expect(await post('', `${lines}${late}\n`)).toMatchObject({ status: 200, body: { problems } });
  expect(sink.observations()).toEqual(offline(lines, 'a').observations);
});

test('equal files that say so carry one digest, however they are compressed; other pushes carry none', async () => {
  const { post, sink } = await startIngest();
  await post('?station=a&file=true', ubx);
  await post('?station=b&file=true', gzipSync(ubx));
  await post('?station=c&file=true', recording('ubx', { seconds: 60 }));
  await post('?station=d', ubx);
  await post('?station=e&file=true', lines);
  const contents = sink.deliveries.flatMap((each) => each.contents ?? []);
  expect(contents.map(({ station, digest }) => [station, digest === contents[0].digest])).toEqual([
    ['a', true],
    ['b', true],
    ['c', false],
  ]);
});

test('only fresh frames count as live', async () => {
  const { post, sink } = await startIngest();
  await post('', lines);
  await post('', recording('lines', { start: Math.floor(fromUnixMs(Date.now())) - 12, seconds: 12 }));
  const framesThatAre = (live) =>
    sink.deliveries.filter((each) => each.live === live).flatMap(({ observations }) => frameSet(observations));
  expect(framesThatAre(false).sort()).toEqual(frameSet(offline(lines, 'a').observations));
  expect(framesThatAre(true)).not.toEqual([]);
});

test('forwarded deliveries keep their time of receipt, unless it lies ahead', async () => {
  const { post, sink } = await startIngest();
  const past = { ...delivery(0), receivedAt: 1_700_000_000_000 };
  const answer = await post('', wire(past, { ...delivery(1), live: false, receivedAt: Date.now() + 3_600_000 }), WIRE);
  expect(answer).toMatchObject({ status: 200, body: { frames: { L5: 2 }, failedFrames: 2 } });
  expect(sink.deliveries).toMatchObject([past, { live: false }]);
  expect(sink.deliveries[1].receivedAt).toBeLessThanOrEqual(Date.now());
});

function packed(...deliveries) {
  const packer = new FramePacker();
  for (const { observations } of deliveries) packer.take(observations);
  return joinLines(packer.messages(Date.now() + 3_600_000));
}

test("a packed message's frames count for each of their stations", async () => {
  const { post, sink, get } = await startIngest();
  const sent = [delivery(0, 3), delivery(1, 2, { station: 'mast' })];
  expect(await post('', packed(...sent), WIRE)).toMatchObject({ body: { frames: { L5: 5 }, failedFrames: 5 } });
  expect(frameSet(sink.observations())).toEqual(frameSet(sent.flatMap(({ observations }) => observations)));
  expect(sink.deliveries[0].receivedAt).toBeLessThanOrEqual(Date.now());
  expect(await get('/metrics')).toContain('navhealth_frames_total{signal="L5"} 5\n');
});

describe('a token for one station', () => {
  async function start(archive = false) {
    const caller = { name: 'roof key', anonymous: false, scopes: ['ingest'], stations: ['roof'], archive };
    const api = createServer(({ headers }, response) =>
      response.writeHead(headers.authorization ? 200 : 401).end(JSON.stringify(caller)),
    );
    return startIngest([], { tokenSource: { authUrl: `http://127.0.0.1:${await listening(api)}` } });
  }
  const authorization = `Bearer nvh_${'a'.repeat(43)}`;

  test('sends for that station, named or not', async () => {
    const { post, sink } = await start();
    expect((await post('?station=roof', ubx)).status).toBe(401);
    expect((await post('', ubx, { authorization })).status).toBe(200);
    expect(stationsIn(sink)).toEqual(['roof']);
  });

  test.each([
    ['the parameter', '?station=mast', ubx, {}, 'mast'],
    ['a frame line', '?station=roof', lines, {}, 'sim-01'],
    ['the wire format', '?station=roof', wire(delivery(0, 1, { station: 'mast' })), WIRE, 'mast'],
    ['a packed message', '', packed(delivery(0), delivery(0, 1, { station: 'mast' })), WIRE, 'mast'],
    [
      'a digest',
      '',
      wire({ ...delivery(0), contents: [{ type: 'content', station: 'mast', digest: 'a' }] }),
      WIRE,
      'mast',
    ],
  ])('cannot name another in %s', async (_, query, body, headers, station) => {
    const { post, sink } = await start();
    expect(await post(query, body, { ...headers, authorization })).toMatchObject({ status: 403, body: { station } });
    expect(sink.deliveries).toEqual([]);
  });

  const [record] = offline(RTCM_1019, 'roof').observations;
  const notice = { type: 'notice', station: 'roof', notice: { number: 2_024_001, kind: 'GENERAL', text: 'x' } };
  const carrying = (live, ...observations) => ({ ...delivery(0), live, observations });

  test("sends its own receiver's ephemerides", async () => {
    const { post } = await start();
    expect(await post('', RTCM_1019, { authorization })).toMatchObject({ status: 200, body: { records: 1 } });
    expect((await post('', wire(carrying(true, record)), { ...WIRE, authorization })).status).toBe(200);
  });

  test.each([
    ['a RINEX record', RINEX, {}],
    ['a RINEX record behind an RTCM one', Buffer.concat([RTCM_1019, Buffer.from(`\n${RINEX}`)]), {}],
    ['an exported record', exportedLine(record), {}],
    ['an exported notice', exportedLine(notice), {}],
    ['a forwarded record of a file', wire(carrying(false, record)), WIRE],
    ['a forwarded notice, even live', wire(carrying(true, notice)), WIRE],
  ])('needs the scope archive for %s', async (_, body, headers) => {
    const [without, allowed] = [await start(), await start(true)];
    const refusal = { scope: 'archive', detail: expect.stringContaining('lacks the scope "archive"') };
    expect(await without.post('', body, { ...headers, authorization })).toMatchObject({ status: 403, body: refusal });
    expect(without.sink.observations().filter(({ prn }) => prn !== record.prn)).toEqual([]);
    expect((await allowed.post('', body, { ...headers, authorization })).status).toBe(200);
  });

  test('forwards its frames, and gives up only what needs that scope', async () => {
    const { url, sink } = await start();
    const mixed = [carrying(true, ...delivery(0, 2).observations, notice), carrying(false, record), delivery(2)];
    const refused = await new ForwardingSink(url, authorization.slice(7)).publish(mixed).catch((error) => error);
    expect(distinct(numbersIn(sink.deliveries))).toEqual([0, 1, 2]);
    expect(refused).toMatchObject({ forNow: [], message: expect.stringContaining('"archive"') });
    expect(refused.forGood.flatMap(decodeDeliveries).flatMap(({ observations }) => observations)).toEqual([
      notice,
      record,
    ]);
  });
});

test('in standalone a push that is not queryable fails', async () => {
  const { post, sink, get } = await startIngest([], { standalone: true });
  sink.down = true;
  expect(await post('', lines)).toMatchObject({ status: 503, retryAfter: '2' });
  expect(await get('/metrics')).toContain('navhealth_spool_bytes 0\n');
  sink.down = false;
  expect((await post('', lines)).status).toBe(200);
});

test('in standalone a push that the database refuses is not to be sent again', async () => {
  const { post, sink } = await startIngest([], { standalone: true });
  sink.publish = () => Promise.reject(Object.assign(new Error('integer out of range'), { code: '22003' }));
  expect(await post('', lines)).toMatchObject({ status: 422, retryAfter: null });
});

test('with a remote destination a push is spooled, until the spool is full and says so everywhere', async () => {
  const { post, sink, get } = await startIngest(['--spool-limit', '2K']);
  sink.down = true;
  expect((await post('', wire(delivery(0, 8)), WIRE)).status).toBe(200);
  expect(await post('', wire(delivery(8, 8)), WIRE)).toMatchObject({ status: 503, retryAfter: '10' });
  expect(await get('/readyz')).toContain('"spool":"failing"');
  expect(await get('/metrics')).toMatch(/navhealth_spool_bytes 1\d{3}\n[^]*navhealth_spool_limit_bytes 2048\n/);
  sink.down = false;
  await eventually(async () => expect(await get('/readyz')).toContain('"spool":"ok"'));
  expect(numbersIn(sink.deliveries)).toEqual(expect.arrayContaining([0, 7]));
});
