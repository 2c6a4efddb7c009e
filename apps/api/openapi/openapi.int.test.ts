import { Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Command } from 'commander';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createWriter, simulate } from '#simulator';
import { temporaryFolder } from '../../../test/support/processes.js';
import { DestinationModule, IngestModule } from '../../ingest/index.js';
import { ingestOptions, ingestSettings } from '../../ingest/settings/options.js';
import { START, startApi } from '../api.testkit.js';
import { answerChecker } from './answer-checker.testkit.js';

const registered: string[] = [];

@Module({})
class RouteSpy {
  constructor({ httpAdapter }: HttpAdapterHost) {
    httpAdapter.getInstance().addHook('onRoute', ({ method, url }) => {
      if (method !== 'HEAD') registered.push(`${method.toLowerCase()} ${url.replace(/:(\w+)/g, '{$1}')}`);
    });
  }
}

let api;
let document;
beforeAll(async () => {
  const command = new Command();
  for (const option of ingestOptions()) command.addOption(option);
  const values = command.parse([], { from: 'user' }).opts();
  const ingest = IngestModule.register(ingestSettings(values, [], { spoolDir: temporaryFolder(), standalone: true }));
  const sink = { publish: async (deliveries) => void (await api.projector.commit(deliveries)) };
  api = await startApi({ modules: [RouteSpy, DestinationModule.register(sink), ingest] });
  document = await api.get('/openapi.json');
});
afterAll(() => api.close());

const operations = () =>
  Object.entries(document.paths).flatMap(([url, item]) =>
    Object.entries(item).map(([method, operation]) => ({ url, method, ...operation })),
  );

test('the document is valid by the schema of OpenAPI 3.1', async () => {
  const validator = new Validator();
  expect([await validator.validate(structuredClone(document)), validator.version]).toEqual([{ valid: true }, '3.1']);
  const spoilt = structuredClone(document);
  spoilt.paths['/v1/constellation'].get.parameters[0].in = 'body';
  expect(await validator.validate(spoilt)).toMatchObject({ valid: false });
});

test('the document has every route that is served, and no other', () => {
  expect(
    operations()
      .map(({ method, url }) => `${method} ${url}`)
      .sort(),
  ).toEqual(registered.sort());
});

test('every reference resolves, every path parameter is declared, and operation ids differ', () => {
  for (const [, reference] of JSON.stringify(document).matchAll(/"\$ref":"#\/([^"]+)"/g)) {
    expect(
      reference.split('/').reduce((part, key) => part?.[key], document),
      reference,
    ).toBeDefined();
  }
  for (const { url, parameters } of operations()) {
    const declared = parameters.filter((each) => each.in === 'path' && each.required).map(({ name }) => `{${name}}`);
    expect(declared, url).toEqual(url.match(/\{\w+\}/g) ?? []);
  }
  expect(new Set(operations().map(({ operationId }) => operationId)).size).toBe(operations().length);
});

test('operations and schemas keep the names that generated clients use', () => {
  const { operationId, parameters, responses } = document.paths['/v1/satellites/{prn}/history'].get;
  expect([operationId, parameters[0].name]).toEqual(['getSatellitesPrnHistory', 'prn']);
  expect(responses[200].content['application/json'].schema.$ref).toBe('#/components/schemas/HistoryPage');
  const required = operations().flatMap(({ requestBody }) => requestBody?.required ?? []);
  expect(new Set(required)).toEqual(new Set([true, false]));
});

test('every read answers as described, with nothing stored and after a push', async () => {
  const paths = operations()
    .filter(({ method, url }) => method === 'get' && !/^\/$|stream|\{(file|id)\}/.test(url))
    .filter(({ parameters }) => !parameters.some((each) => each.in === 'query' && each.required))
    .map(({ url }) => url.replace('{prn}', '11'));
  for (const path of paths) expect((await api.request(path)).status, path).toBe(200);
  const body = createWriter('ubx')(simulate({ start: START, stations: 1, prns: [11], elevationMask: -90 }, 60));
  expect((await api.request('/v1/ingest?station=roof', { method: 'POST', body })).body.frames.L1CA).toBe(10);
  for (const path of paths) expect((await api.request(path)).status, path).toBe(200);
});

test('the check of answers refuses a wrong value, a missing field and a field that is not described', async () => {
  const { satellites, ...good } = await api.get('/v1/constellation');
  const check = (body) => () => answerChecker(document)('GET', '/v1/constellation', Response.json({}), body);
  expect(check({ ...good, satellites })).not.toThrow();
  expect(check({ ...good, satellites: [{ ...satellites[0], prn: 64 }] })).toThrow('maximum');
  expect(check(good)).toThrow('required');
  expect(check({ ...good, satellites, more: 1 })).toThrow('additionalProperties');
});

test.each([
  ['/v1/constellation?at=yesterday', 'at'],
  ['/v1/constellation?at=2026-02-30', 'at'],
  ['/v1/constellation?at=now&at=latest', 'at'],
  ['/v1/constellation?knownAt=latest', 'knownAt'],
  ['/v1/constellation?knownat=2026-01-01', 'knownat'],
  ['/v1/satellites/64', 'prn'],
  ['/v1/satellites/E05/history', 'prn'],
  ['/v1/satellites/5/history?carrier=L3', 'carrier'],
  ['/v1/satellites/5/history?signal=L1', 'signal'],
  ['/v1/satellites/5/history?from=2026-01-02&to=2026-01-01', 'to'],
  ['/v1/satellites/5/history?limit=0', 'limit'],
  ['/v1/satellites/5/history?limit=10001', 'limit'],
  ['/v1/satellites/5/history?after=nonsense', 'after'],
  ['/v1/satellites/5/history?format=xml', 'format'],
  ['/v1/satellites/5/frames?limit=1.5', 'limit'],
  ['/v1/timeline?resolution=fine', 'resolution'],
  ['/v1/stations?after=AAAA', 'after'],
  ['/v1/stations/a%00b', 'id'],
  ['/v1/transitions?after=-1', 'after'],
  ['/v1/transitions/stream?after=x', 'after'],
])('%s is a 400 that names %s', async (path, parameter) => {
  const { status, body } = await api.request(path);
  expect({ status, parameter: body.parameter }).toEqual({ status: 400, parameter });
  expect(body.detail).toContain(`"${parameter}"`);
});

test('a time may have an offset whose + was not escaped, or be a leap second', async () => {
  expect((await api.get('/v1/constellation?at=2026-04-18T23:00:00+01:00')).at).toBe('2026-04-18T22:00:00Z');
  expect((await api.get('/v1/constellation?at=2016-12-31T23:59:60Z')).at).toBe('2016-12-31T23:59:60Z');
});

test('the docs page is served with all that it loads, and no other file is', async () => {
  const files = [...(await api.get('/docs')).matchAll(/(?:src|href)="(docs\/[^"]+)"/g)].map(([, file]) => file);
  expect(files).toHaveLength(3);
  for (const file of files) {
    const { status, headers } = await api.request(`/${file}`);
    expect([status, headers.get('content-type')]).toEqual([200, expect.stringMatching(/css|javascript/)]);
  }
  for (const path of ['/docs/package.json', '/assets/..%2F..%2F..%2Fpackage.json', '/assets/none.js']) {
    expect((await api.request(path)).status).toBe(404);
  }
});

test('no answer about data may be cached', async () => {
  expect((await api.request('/v1/constellation')).headers.get('cache-control')).toBe('no-store');
});
