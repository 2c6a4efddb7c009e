import { request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Body, Controller, Get, Module, Param, Post, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Gauge, Registry } from 'prom-client';
import { afterEach, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Readiness, type Service, startService, StreamedBody, ZodPipe } from '../index.js';
import type { ServiceSettings } from '../options.js';

let onSlowRequest: (finish: () => void) => void;

@Controller()
class SampleController {
  @Get('items/:id')
  item(
    @Param('id', new ZodPipe(z.coerce.number())) id: number,
    @Query(new ZodPipe(z.strictObject({ limit: z.coerce.number().max(5).optional() }))) query: object,
  ) {
    return { id, ...query };
  }

  @Post('notes')
  note(@Body(new ZodPipe(z.object({ note: z.string() }))) body: object) {
    return body;
  }

  @Post('upload')
  @StreamedBody()
  async upload(@Req() request: FastifyRequest) {
    return { length: (await text(request.raw)).length };
  }

  @Get('broken')
  broken() {
    throw new Error('an inner secret');
  }

  @Get('slow')
  slow() {
    return new Promise((resolve) => onSlowRequest(() => resolve('finished')));
  }

  @Get('stream')
  stream(@Res() reply: FastifyReply) {
    reply.hijack().raw.writeHead(200, { 'content-type': 'text/event-stream' }).write(': open\n\n');
  }
}

@Module({ controllers: [SampleController] })
class SampleModule {}

const services: Service[] = [];
afterEach(() => Promise.all(services.splice(0).map((service) => service.close())));

async function start(overrides: Partial<ServiceSettings> = {}) {
  const settings = { host: '127.0.0.1', port: 0, logLevel: 'silent', rateLimit: 0, allowAnonymous: false };
  const service = await startService({ name: 'api', modules: [SampleModule], settings: { ...settings, ...overrides } });
  services.push(service);
  return service;
}

function statusWith(url: string, headers: Record<string, string>) {
  return new Promise((resolve, reject) =>
    httpRequest(url, { headers }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(),
  );
}

const post = (body: string, type = 'application/json') => ({ method: 'POST', body, headers: { 'content-type': type } });

describe('an error is a problem document', () => {
  test.each([
    ['/items/x', {}, 400, 'Parameter "id"'],
    ['/items/1?limit=9', {}, 400, 'Parameter "limit"'],
    ['/items/1?limt=1', {}, 400, 'Parameter "limt"'],
    ['/items/%zz', {}, 400, 'not a valid url'],
    ['/notes', post('{"note":1}'), 400, 'Parameter "note"'],
    ['/notes', post('{"note'), 400, 'JSON'],
    ['/notes', post(' '.repeat(70_000)), 413, 'too large'],
    ['/notes', post('a', 'image/png'), 415, 'Media Type'],
    ['/nowhere', {}, 404, '/nowhere'],
    ['/healthz', { headers: { filler: 'x'.repeat(20_000) } }, 431, 'too long'],
    ['/broken', {}, 500, 'log has the cause'],
  ])('%#: %s', async (path, init, status, detail) => {
    const response = await fetch((await start()).url + path, init);
    expect(response.status).toBe(status);
    expect(response.headers.get('content-type')).toMatch(/^application\/problem\+json/);
    expect(await response.json()).toMatchObject({
      type: 'about:blank',
      status,
      detail: expect.stringContaining(detail),
    });
  });

  test('for bytes that are not HTTP', async () => {
    const socket = connect(Number(new URL((await start()).url).port), '127.0.0.1');
    socket.write('hello\r\n\r\n');
    expect(await text(socket)).toMatch(/^HTTP\/1.1 400 .*application\/problem\+json.*"status":400/s);
  });
});

test('a streamed body is left unread under any content type', async () => {
  const { url } = await start();
  for (const type of ['application/json', 'text/plain', 'application/x-www-form-urlencoded', 'nonsense']) {
    const response = await fetch(`${url}/upload`, post('{'.repeat(100_000), type));
    expect(await response.json()).toEqual({ length: 100_000 });
  }
});

test('/readyz names the checks that fail, while /healthz stays up', async () => {
  const { url, app } = await start();
  expect((await fetch(`${url}/readyz`)).status).toBe(200);
  app.get(Readiness).add('fine', () => undefined);
  app.get(Readiness).add('broker', () => false);
  app.get(Readiness).add('disk', () => Promise.reject(new Error('full')));
  expect(await (await fetch(`${url}/readyz`)).json()).toMatchObject({
    status: 503,
    detail: 'Not ready: broker, disk.',
  });
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
});

test('/metrics counts requests by route, and outlives a metric that fails', async () => {
  const { url, app } = await start();
  new Gauge({ name: 'failing', help: '-', registers: [app.get(Registry)], collect: () => Promise.reject(new Error()) });
  await (await fetch(`${url}/items/7`)).text();
  expect(await (await fetch(`${url}/metrics`)).text()).toContain(
    'navhealth_http_request_duration_seconds_count{method="GET",route="/items/:id",status="200"} 1',
  );
});

test('answers carry a strict content security policy, streams included', async () => {
  const { url } = await start();
  for (const path of ['/healthz', '/nowhere', '/stream']) {
    const { headers, body } = await fetch(url + path);
    await body?.cancel();
    expect(headers.get('content-security-policy')).toMatch(/default-src 'none'.*script-src 'self'/);
    expect(headers.get('content-security-policy')).not.toContain('unsafe');
    expect(headers.get('x-content-type-options')).toBe('nosniff');
  }
});

test('past the rate limit it answers 429, but not to probes', async () => {
  const { url } = await start({ rateLimit: 2 });
  const burst = (path: string) => Promise.all(Array.from({ length: 30 }, () => fetch(url + path)));
  const refused = (await burst('/items/1')).find(({ status }) => status === 429);
  expect(refused?.headers.get('retry-after')).toBe('1');
  expect((await burst('/healthz')).every(({ ok }) => ok)).toBe(true);
});

test('closing finishes the request at work, refuses new ones and ends streams', async () => {
  const { url, close } = await start();
  const stream = (await fetch(`${url}/stream`)).text().catch(() => 'cut');
  const arrived = new Promise<() => void>((resolve) => (onSlowRequest = resolve));
  const slow = fetch(`${url}/slow`);
  const finish = await arrived;

  const closed = close();
  expect((await fetch(`${url}/readyz`)).status).toBe(503);
  finish();
  expect(await (await slow).text()).toBe('finished');
  await closed;
  expect(await stream).toBe('cut');
});

test('a port in use is named', async () => {
  const port = Number(new URL((await start()).url).port);
  await expect(start({ port })).rejects.toThrow(`Port ${port} is in use`);
});

describe('with no tokens', () => {
  test('it refuses a foreign Host or Origin', async () => {
    const { url } = await start();
    const { host, port } = new URL(url);
    for (const local of [host, `localhost:${port}`, `[::1]:${port}`]) {
      expect(await statusWith(`${url}/items/1`, { host: local, origin: `http://${local}` })).toBe(200);
    }
    for (const foreign of ['example.test', '127.0.0.1.example.test', `localhost.example.test:${port}`]) {
      expect(await statusWith(`${url}/items/1`, { host: foreign })).toBe(403);
    }
    for (const origin of ['http://example.test', 'null', 'http://127.0.0.1:1']) {
      expect(await statusWith(`${url}/items/1`, { origin })).toBe(403);
    }
  });

  test('it will not listen beyond loopback', async () => {
    await expect(start({ host: '0.0.0.0' })).rejects.toThrow(/no tokens.*--allow-anonymous/);
  });

  test('told to allow anyone, it takes any Host but still no foreign Origin', async () => {
    const { url } = await start({ allowAnonymous: true });
    expect(await statusWith(`${url}/items/1`, { host: 'example.test' })).toBe(200);
    expect(await statusWith(`${url}/items/1`, { origin: 'http://example.test' })).toBe(403);
  });
});
