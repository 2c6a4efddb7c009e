import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { eventually, freePort, temporaryFolder } from '../../../test/support/processes.js';
import { lacks, SHARED } from '../../../test/support/requirements.js';
import { parseAddress } from '../settings/address.js';
import { runNtripClient } from './ntrip.js';
import { pollUrl } from './polled-url.js';
import { runSerialPort } from './serial.js';
import { untilSilent } from './until-silent.js';
import { listening, observe, serving } from './source.testkit.js';
import { runTcpClient, runTcpListener } from './tcp.js';

const open = (run, url, idleMs?) => observe((context) => run(parseAddress(url), context), idleMs);

function start(program, ...args) {
  const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'ignore'] });
  const closed = once(child, 'close');
  const kill = async () => void (child.kill('SIGKILL'), await closed);
  onTestFinished(kill);
  return { stdin: child.stdin, kill };
}

describe('a TCP client', () => {
  test('waits for its server, and comes back after the connection ends', async () => {
    const port = await freePort();
    const seen = open(runTcpClient, `tcp://127.0.0.1:${port}`);
    await eventually(() => expect(seen.warnings[0]).toMatch(/ECONNREFUSED.*trying again/));
    let count = 0;
    await serving((socket) => socket.end(`run ${++count}`), port);
    await eventually(() => expect(seen.texts().slice(0, 2)).toEqual(['run 1', 'run 2']));
    expect(seen.inputs[0].station).toBe(`127.0.0.1:${port}`);
  });

  test('leaves a connection that has gone silent', async () => {
    const seen = open(runTcpClient, `tcp://127.0.0.1:${await serving(() => undefined)}`, 100);
    await eventually(() => seen.inputs.length > 1);
    expect(seen.warnings[0]).toContain('nothing received for 0.1 s');
  });

  test('does not take back-pressure for silence', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const stream = new PassThrough();
    const chunks = untilSilent(stream, { signal: new AbortController().signal, idleMs: 1000 });
    stream.write('a');
    await chunks.next();
    vi.advanceTimersByTime(5000);
    stream.write('b');
    expect(String((await chunks.next()).value)).toBe('b');
  });
});

test('a TCP listener keeps its connections apart, and outlives one that is reset', async () => {
  const port = await freePort();
  const seen = open(runTcpListener, `tcp-listen://:${port}`);
  const dial = async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect');
    return socket;
  };
  const [first, second] = [await eventually(dial), await dial()];
  first.write('first');
  second.write('sec');
  await eventually(() => expect(seen.texts()).toEqual(['first', 'sec']));
  first.resetAndDestroy();
  await eventually(() => expect(seen.warnings).toEqual([expect.stringContaining('connection from 127.0.0.1')]));
  expect(seen.connected).toBe(true);
  second.end('ond');
  await eventually(() => !seen.connected);
  expect(seen.texts()).toEqual(['first', 'second']);
});

test("an NTRIP 2 client is understood by Node's HTTP server", async () => {
  let asked;
  const caster = createHttpServer((request, response) => {
    asked = request;
    response.writeHead(200, { 'content-type': 'gnss/data' }).write('one ');
    response.write('two');
  });
  const seen = open(runNtripClient, `ntrip://me:p%40ss@127.0.0.1:${await listening(caster)}/ROOF`);
  await eventually(() => expect(seen.texts()).toEqual(['one two']));
  expect(asked).toMatchObject({
    url: '/ROOF',
    httpVersion: '1.1',
    headers: {
      'ntrip-version': 'Ntrip/2.0',
      'user-agent': 'NTRIP navhealth',
      authorization: `Basic ${btoa('me:p@ss')}`,
    },
  });
  expect(seen.inputs[0].station).toBe('ROOF');
});

describe.skipIf(lacks('shared', 'rtklib'))("RTKLIB's str2str", () => {
  const recording = () => readFileSync(join(SHARED, 'data/captures/2026-04-13-duplicates.ubx'));

  test.each([
    ['TCP', runTcpClient, 'tcpsvr://:PORT', 'tcp://127.0.0.1:PORT'],
    ['NTRIP', runNtripClient, 'ntripc://me:pw@:PORT/ROOF', 'ntrip://me:pw@127.0.0.1:PORT/ROOF'],
    ['NTRIP 1', runNtripClient, 'ntripc://me:pw@:PORT/ROOF', 'ntrip://me:pw@127.0.0.1:PORT/ROOF?version=1'],
  ])('serves a recording whole over %s', async (_, run, output, url) => {
    const port = String(await freePort());
    let receiver;
    const input = `tcpcli://127.0.0.1:${await serving((socket) => (receiver = socket))}`;
    start('str2str', '-in', input, '-out', output.replace('PORT', port));
    const seen = open(run, url.replace('PORT', port));
    // It drops what it reads before it has accepted its client.
    await eventually(() => (receiver.write('.'), seen.texts()[0]?.includes('.') ?? false));
    const sent = recording();
    // It also hangs up on a client whose socket is full, so each piece must arrive before the next is sent.
    for (let offset = 0; offset < sent.length; offset += 8192) {
      receiver.write(sent.subarray(offset, offset + 8192));
      const soFar = sent.subarray(0, offset + 8192);
      await eventually(() => seen.inputs[0].bytes.subarray(-soFar.length).equals(soFar), { intervalMs: 10 });
    }
  });

  test.each([
    ['me:wrong@127.0.0.1:PORT/ROOF', 'refused the user name or password'],
    ['me:pw@127.0.0.1:PORT/YARD', 'no mountpoint YARD'],
  ])('refuses %s, and the cause is named', async (location, cause) => {
    const port = String(await freePort());
    start('str2str', '-out', `ntripc://me:pw@:${port}/ROOF`);
    const seen = open(runNtripClient, `ntrip://${location.replace('PORT', port)}`);
    await eventually(() => expect(seen.warnings.join()).toContain(cause));
    expect(seen.inputs).toEqual([]);
  });
});

test.skipIf(lacks('socat'))('a serial port is read again after it is unplugged', async () => {
  const path = join(temporaryFolder(), 'ttyGPS');
  const seen = open(runSerialPort, `serial://${path}?baud=38400`);
  const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  for (const round of [0, 1]) {
    const device = start('socat', '-u', 'STDIN', `PTY,link=${path},rawer,unlink-early`);
    await eventually(() => seen.connected);
    device.stdin.write(everyByte);
    await eventually(() => expect(seen.inputs[round]).toMatchObject({ station: 'ttyGPS', bytes: everyByte }));
    await device.kill();
    await eventually(() => !seen.connected);
  }
});

describe('a polled URL', () => {
  const poll = async (handler, maxBodyBytes = 100) => {
    const address = parseAddress(`http://me:pw@127.0.0.1:${await listening(createHttpServer(handler))}/n?key=k`);
    return observe((context) => pollUrl(address, { pollMs: 20, maxBodyBytes }, context));
  };

  test('is read again only when it has changed', async () => {
    let version = 'one';
    let unchanged = 0;
    const seen = await poll(({ headers }, response) => {
      if (headers.authorization !== `Basic ${btoa('me:pw')}`) return response.writeHead(401).end();
      if (headers['if-none-match'] !== `"${version}"`)
        return response.writeHead(200, { etag: `"${version}"` }).end(version);
      if (++unchanged === 2) version = 'two';
      response.writeHead(304).end();
    });
    await eventually(() => unchanged > 3);
    expect(seen.texts()).toEqual(['one', 'two']);
  });

  test.each([
    ['status 500', (response) => response.writeHead(500).end('oops')],
    ['limit of 100 bytes', (response) => response.writeHead(200, { 'content-length': 101 }).write('x')],
    ['limit of 100 bytes', (response) => response.write('x'.repeat(101))],
  ])('says %s and tries again', async (cause, answer) => {
    const seen = await poll((_, response) => answer(response));
    await eventually(() => seen.warnings.length > 1);
    expect(seen.warnings[0]).toContain(cause);
    expect(seen.connected).toBe(false);
  });
});
