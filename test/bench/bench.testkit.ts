import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { gpsTime } from '#gps';
import { byStation, createWriter, type Scenario, Simulation } from '#simulator';
import { createKafka } from '../support/kafka.js';
import { createDatabase, query } from '../support/postgres.js';
import { runNavhealth, type RunningService, startNavhealth } from '../support/processes.js';

export const START = gpsTime(2400, 86_400);

/** A receiver's UBX stream carries no L1C. */
export const UBX_SIGNALS = ['L1CA', 'L2C', 'L5'] as const;

/** Benchmarks report. They assert only that the work was really done. */
export function report(title: string, rows: Record<string, string | number>): void {
  const text = (value: string | number) =>
    typeof value === 'string' ? value : value.toLocaleString('en', { maximumSignificantDigits: 3 });
  const lines = Object.entries(rows).map(([name, value]) => `  ${name.padEnd(62)}${text(value)}`);
  process.stdout.write(`\n${title}\n${lines.join('\n')}\n`);
}

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const median = (values: readonly number[]) => quantile(values, 0.5);

export async function seconds(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** The most that a process has had resident. Linux only. */
export function peakMegabytes({ pid }: { pid: number }): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** Hands out each station's UBX recording of the next stretch of time. */
export function recorder(scenario: Scenario) {
  const simulation = new Simulation({ signals: UBX_SIGNALS, ...scenario });
  return (length: number) => {
    const observations = simulation.advanceTo(simulation.time + length);
    const files = [...byStation(observations)].map(([station, own]) => ({ station, bytes: createWriter('ubx')(own) }));
    return { files, frames: observations.filter((each) => each.type === 'frame') };
  };
}

export async function push(url: string, { station, bytes }: { station: string; bytes: Uint8Array }): Promise<void> {
  const answer = await fetch(`${url}/v1/ingest?station=${station}`, { method: 'POST', body: bytes });
  expect(answer.status, await answer.text()).toBe(200);
}

export interface Deployment {
  readonly database: string;
  readonly ingest: RunningService;
  readonly api: RunningService;
  readonly services: Readonly<Record<string, RunningService>>;
}

export async function emptyDatabase(): Promise<string> {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return database.url;
}

async function start(args: string[], env: Record<string, string>): Promise<RunningService> {
  const service = await startNavhealth([...args, '--rate-limit', '0'], { env });
  onTestFinished(async () => void (await service.stop()));
  return service;
}

export async function standalone(sources: string[] = [], database?: string): Promise<Deployment> {
  database ??= await emptyDatabase();
  const serve = await start(['serve', ...sources], { DATABASE_URL: database });
  return { database, ingest: serve, api: serve, services: { serve } };
}

export async function throughKafka(sources: string[] = []): Promise<Deployment> {
  const database = await emptyDatabase();
  const env = { ...(await createKafka()).env, DATABASE_URL: database };
  expect((await runNavhealth(['migrate'], { env })).code).toBe(0);
  const [project, ingest, api] = await Promise.all(
    [['project'], ['ingest', ...sources], ['api']].map((args) => start(args, env)),
  );
  return { database, ingest, api, services: { ingest, project, api } };
}

export function peaks({ services }: Deployment, suffix = ''): Record<string, number> {
  return Object.fromEntries(
    Object.entries(services).map(([name, each]) => [`peak MB, ${name}${suffix}`, peakMegabytes(each)]),
  );
}

/** How many frames can be queried. */
export async function framesStored(database: string): Promise<number> {
  const sum =
    'SELECT coalesce(sum(accepted + outvoted + failed + failed_locally), 0)::int AS frames FROM station_tally';
  return (await query<{ frames: number }>(database, sum))[0].frames;
}

/** Tables, indexes and dead rows alike. */
export async function databaseBytes(database: string): Promise<number> {
  return Number(
    (await query<{ size: string }>(database, 'SELECT pg_database_size(current_database()) AS size'))[0].size,
  );
}
