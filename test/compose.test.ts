import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from './support/requirements.js';

interface Container {
  build?: string;
  image?: string;
  command?: string[];
  environment?: Record<string, string | number>;
  depends_on?: Record<string, { condition: string }>;
  healthcheck?: { test: string[] };
  restart?: string;
  networks?: string[];
  volumes?: string[];
  ports?: string[];
}

const read = (name: string) => readFileSync(join(ROOT, name), 'utf8');
const compose = parse(read('docker-compose.yml'), { merge: true });
const services: Record<string, Container> = compose.services;
const ours = Object.entries(services).filter(([, { build }]) => build);
const dockerfile = read('Dockerfile');

afterEach(() => vi.unstubAllEnvs());

function waitsFor(name: string): string[] {
  return Object.keys(services[name].depends_on ?? {}).flatMap((other) => [other, ...waitsFor(other)]);
}

describe.each(ours)('%s', (_name, { command: args = [], environment = {}, volumes = [], networks = [] }) => {
  test('has a command line and variables that navhealth takes', async () => {
    for (const [variable, value] of Object.entries(environment)) {
      const isFile = variable.endsWith('_FILE');
      if (isFile) expect(volumes.some((volume) => `${value}`.startsWith(`${volume.split(':')[1]}/`))).toBe(true);
      vi.stubEnv(variable, isFile ? join(ROOT, 'package.json') : `${value}`.replace(/^\${\w+:-(.*)}$/, '$1'));
    }
    const program = new Command().exitOverride();
    (await import(`../apps/cli/commands/${args[0]}.ts`)).register(program);
    const command = program.commands[0].commands.find((each) => each.name() === args[1]) ?? program.commands[0];
    const action = vi.fn();
    command.action(action);

    await program.parseAsync(args, { from: 'user' });
    expect(action).toHaveBeenCalledOnce();
    expect(command.options.map(({ envVar }) => envVar)).toEqual(expect.arrayContaining(Object.keys(environment)));
  });

  test('can reach the hosts that it names', () => {
    const { DATABASE_URL, NAVHEALTH_AUTH_URL, NAVHEALTH_INGEST_URL, KAFKA_BROKERS } = environment;
    const urls = [
      DATABASE_URL,
      NAVHEALTH_AUTH_URL,
      NAVHEALTH_INGEST_URL,
      KAFKA_BROKERS && `kafka://${KAFKA_BROKERS}`,
    ].filter(Boolean);
    expect(urls).not.toEqual([]);
    for (const { hostname } of urls.map((url) => new URL(`${url}`))) {
      expect(services[hostname].networks?.filter((network) => networks.includes(network))).not.toEqual([]);
    }
  });
});

test('each container waits on something that can come true, and the services on the migrations', () => {
  for (const { depends_on: needs = {} } of Object.values(services)) {
    for (const [name, { condition }] of Object.entries(needs)) {
      expect(condition).toBe(services[name].restart ? 'service_healthy' : 'service_completed_successfully');
    }
  }
  for (const name of ['ingest', 'project', 'api']) {
    expect(waitsFor(name)).toEqual(expect.arrayContaining(['kafka', 'postgres', 'migrate', 'first-token']));
  }
});

test('whatever keeps running has a health check, and what it stores is on a declared volume', () => {
  for (const { restart, healthcheck, volumes = [] } of Object.values(services)) {
    expect(healthcheck !== undefined).toBe(restart !== undefined);
    for (const volume of volumes) expect(compose.volumes).toHaveProperty(volume.split(':')[0]);
  }
  expect(services.kafka.volumes).toContain(`kafka:${services.kafka.environment?.KAFKA_LOG_DIRS}`);
  expect(services.ingest.volumes).toContain(`spool:${/NAVHEALTH_DATA_DIR=(\S+)/.exec(dockerfile)?.[1]}`);
});

test('whichever service creates the observations topic gives it the same limit on its size', () => {
  const limits = ours
    .filter(([, { environment }]) => environment?.KAFKA_BROKERS)
    .map(([, each]) => each.environment.KAFKA_RETENTION_GB);
  expect(limits).toEqual([expect.stringMatching(/:-\d+}$/), limits[0]]);
});

test('only the API and ingest publish a port, the one they listen on, and by default on loopback', () => {
  const published = Object.entries(services).filter(([, { ports }]) => ports);
  expect(published.map(([name]) => name)).toEqual(['ingest', 'api']);
  for (const [, { ports, environment }] of published) {
    expect(ports).toEqual([expect.stringMatching(`:-127.0.0.1}:\\d+:${environment?.NAVHEALTH_PORT}$`)]);
  }
  expect(new URL(`${services.ingest.environment?.NAVHEALTH_AUTH_URL}`).port).toBe(
    `${services.api.environment?.NAVHEALTH_PORT}`,
  );
  expect(services.api.environment?.NAVHEALTH_INGEST_URL).toBe(
    `http://ingest:${services.ingest.environment?.NAVHEALTH_PORT}`,
  );
});

test('the image is given every file that its build names, and does not run as root', () => {
  const given = read('.dockerignore').match(/(?<=^!).+/gm) ?? [];
  for (const name of given) expect(existsSync(join(ROOT, name)), name).toBe(true);
  const copied = [...dockerfile.matchAll(/^COPY (?!--from|\. )(.+) \S+$/gm)].flatMap(([, names]) => names.split(' '));
  expect(given).toEqual(expect.arrayContaining([...copied, ...JSON.parse(read('tsconfig.json')).include]));
  expect(dockerfile).toMatch(/^USER node$/m);
});
