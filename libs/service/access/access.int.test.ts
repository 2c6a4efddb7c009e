import { Controller, Get, Module, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { DataSource } from 'typeorm';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { createToken, listTokens, revokeToken } from '#store';
import { createDatabase, type TestDatabase } from '../../../test/support/postgres.js';
import { eventually, freePort } from '../../../test/support/processes.js';
import { type Caller, CurrentCaller, Public, Scope, type Service, startService } from '../index.js';
import type { ServiceDefinition } from '../server/service.js';
import { RemoteTokens } from './remote-tokens.js';
import { StoredTokens } from './stored-tokens.js';

@Controller()
class SampleController {
  @Get('open')
  @Public()
  open() {}

  @Get('thing')
  read() {}

  @Post('thing')
  change() {}

  @Post('send')
  @Scope('ingest')
  send(@CurrentCaller() caller: Caller) {
    return caller;
  }

  @Get('stream')
  stream(@Res() reply: FastifyReply) {
    reply.hijack().raw.writeHead(200).write('open');
  }
}

@Module({ controllers: [SampleController] })
class SampleModule {}

const settings = { host: '127.0.0.1', port: 0, logLevel: 'silent', rateLimit: 0, allowAnonymous: false };
const services: Service[] = [];
let postgres: TestDatabase;
let api: Service;
let database: DataSource;

async function start(definition: Partial<ServiceDefinition>) {
  const service = await startService({ name: 'api', modules: [SampleModule], settings, ...definition });
  services.push(service);
  return service;
}

beforeEach(async () => {
  postgres = await createDatabase();
  api = await start({ database: { url: postgres.url }, migrate: true });
  database = api.app.get(DataSource);
});

afterEach(async () => {
  for (const service of services.splice(0)) await service.close();
  await postgres.drop();
});

function call({ url }: Service, route: string, token?: string) {
  const [method, path] = route.split(' ');
  return fetch(url + path, { method, headers: token ? { authorization: `Bearer ${token}` } : {} });
}

const status = async (...request: Parameters<typeof call>) => (await call(...request)).status;

async function grant(scope: string, ...stations: string[]) {
  const token = await createToken(database, { name: scope, scopes: [scope], stations });
  await eventually(async () => (await (await call(api, 'GET /v1/token', token)).json()).name === scope);
  return token;
}

async function revokeAll() {
  for (const { id } of await listTokens(database)) await revokeToken(database, id);
}

test('each scope opens its own routes and no others', async () => {
  const routes = [
    'GET /open',
    'GET /healthz',
    'GET /readyz',
    'GET /metrics',
    'GET /thing',
    'POST /thing',
    'POST /send',
  ];
  const statuses = (token?: string) => Promise.all(routes.map((route) => status(api, route, token)));
  expect(await statuses()).toEqual([200, 200, 200, 200, 200, 201, 201]);

  expect(await statuses(await grant('read'))).toEqual([200, 200, 200, 200, 200, 403, 403]);
  expect(await statuses(await grant('operate'))).toEqual([200, 200, 200, 200, 200, 201, 403]);
  expect(await statuses(await grant('ingest', 'roof'))).toEqual([200, 200, 200, 403, 403, 403, 201]);
  expect(await statuses()).toEqual([200, 200, 200, 401, 401, 401, 401]);
  expect(await statuses('nvh_unknown')).toEqual([200, 200, 200, 401, 401, 401, 401]);
  expect((await call(api, 'GET /thing')).headers.get('www-authenticate')).toBe('Bearer realm="navhealth"');
});

test('only the scope archive, given or inherited, lets a token send archives, and it includes ingest', async () => {
  const grants = [
    { scopes: ['ingest'] },
    { scopes: ['archive'] },
    { scopes: ['ingest'], inheritedScopes: ['archive'] },
  ];
  const tokens = await Promise.all(
    grants.map((each) => createToken(database, { name: 'a', stations: ['a'], ...each })),
  );
  const remote = new RemoteTokens(api.url);
  await eventually(async () => (await status(api, 'GET /thing')) === 401);
  await eventually(async () => {
    for (const token of tokens) expect(await status(api, 'POST /send', token)).toBe(201);
  });
  expect(await Promise.all(tokens.map((token) => remote.identify(token)))).toMatchObject(
    [false, true, true].map((archive) => ({ scopes: ['ingest'], archive })),
  );
});

test('a token is refused from the moment that it expires, and leaves the server closed', async () => {
  const expiresAt = new Date('2030-01-01T00:00:00Z');
  const token = await createToken(database, { name: 'guest', scopes: ['read'], stations: [], expiresAt });
  let now = expiresAt.getTime() - 1;
  const tokens = new StoredTokens(database, () => now);
  expect(await tokens.identify(token)).toMatchObject({ name: 'guest' });
  now++;
  expect([await tokens.identify(token), await tokens.identify(undefined)]).toEqual([undefined, undefined]);
});

test('the token itself is not stored', async () => {
  const token = await grant('read');
  expect(JSON.stringify(await database.query('SELECT * FROM token'))).not.toContain(token.slice(4));
});

test('revoking the last token ends its streams and leaves the server closed', async () => {
  const token = await grant('read');
  const stream = (await call(api, 'GET /stream', token)).text().catch(() => 'cut');
  await revokeAll();
  expect(await stream).toBe('cut');
  expect(await status(api, 'GET /thing', token)).toBe(401);
  expect(await status(api, 'GET /thing')).toBe(401);
});

test('the first token ends the streams that were opened without one', async () => {
  const stream = (await call(api, 'GET /stream')).text().catch(() => 'cut');
  await grant('read');
  expect(await stream).toBe('cut');
});

test.each(['the API', 'the database'])('ingest checks tokens against %s', async (source) => {
  const tokenSource = source === 'the API' ? { authUrl: api.url } : { database: { url: postgres.url } };
  const exposed = { ...settings, host: '0.0.0.0' };
  await expect(start({ name: 'ingest', tokenSource, settings: exposed })).rejects.toThrow('There are no tokens');

  const token = await grant('ingest', 'roof', 'mast');
  const ingest = await start({ name: 'ingest', tokenSource });
  expect(await (await call(ingest, 'POST /send', token)).json()).toMatchObject({ stations: ['roof', 'mast'] });
  expect(await status(ingest, 'POST /send', 'nvh_unknown')).toBe(401);
  expect(await status(ingest, 'POST /send')).toBe(401);

  await revokeAll();
  await eventually(async () => (await status(ingest, 'POST /send', token)) === 401);
});

test('while the API is away, ingest takes the tokens that it knows and no others', async () => {
  const token = await grant('ingest', '*');
  const ingest = await start({ name: 'ingest', tokenSource: { authUrl: api.url } });
  expect(await (await call(ingest, 'POST /send', token)).json()).toMatchObject({ stations: null });
  await api.close();
  expect(await status(ingest, 'POST /send', token)).toBe(201);
  expect(await status(ingest, 'POST /send', 'nvh_unknown')).toBe(503);
});

test('ingest starts before the API, and lets nobody in meanwhile', async () => {
  const ingest = await start({ name: 'ingest', tokenSource: { authUrl: `http://127.0.0.1:${await freePort()}` } });
  expect(await status(ingest, 'POST /send')).toBe(503);
});
