import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { beforeEach, expect, onTestFinished } from 'vitest';
import { gpsTime } from '#gps';
import { byStation, createWriter, type Scenario, Simulation } from '#simulator';
import { createKafka } from '../support/kafka.js';
import { createDatabase, query } from '../support/postgres.js';
import { runNavhealth, type RunningService, startNavhealth } from '../support/processes.js';

export const START = gpsTime(2400, 86_400);

/** A receiver's UBX stream carries no L1C. */
export const UBX_SIGNALS = ['L1CA', 'L2C', 'L5'] as const;

/** BENCH_SCALE=0.05 runs a twentieth of each benchmark, to see that it works. Targets are judged at full size only. */
const SCALE = Number(process.env.BENCH_SCALE ?? 1);
if (!(SCALE > 0)) throw new Error(`BENCH_SCALE must be a number above 0, not ${process.env.BENCH_SCALE}.`);

export const scaled = (amount: number, least = 1) => Math.max(least, Math.round(amount * SCALE));

interface Target {
  readonly value: number;
  readonly goal: string;
  readonly isMet: boolean;
}

export const atMost = (limit: number, value: number): Target => ({
  value,
  goal: `at most ${limit}`,
  isMet: value <= limit,
});
export const atLeast = (limit: number, value: number): Target => ({
  value,
  goal: `at least ${limit}`,
  isMet: value >= limit,
});

function textOf(figure: string | number | Target): string {
  if (typeof figure === 'string') return figure;
  if (typeof figure === 'number') return figure.toLocaleString('en', { maximumSignificantDigits: 3 });
  const verdict = SCALE < 1 ? 'not judged' : figure.isMet ? 'met' : 'MISSED';
  return `${textOf(figure.value).padEnd(10)}${verdict} (${figure.goal})`;
}

/** What this machine has worked, and has had to wait for its host, in ticks. proc_stat(5) names the columns. */
function processorTicks() {
  const [user, nice, system, , , , , steal] = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  return { worked: user + nice + system, waited: steal };
}

let atStart = processorTicks();
beforeEach(() => void (atStart = processorTicks()));

/** A virtual machine on a busy host misses targets that the code would meet. */
function hostWarning(): string[] {
  const now = processorTicks();
  const [worked, waited] = [now.worked - atStart.worked, now.waited - atStart.waited];
  const percent = Math.round((100 * waited) / (worked + waited));
  return percent >= 5 ? [`  The host withheld ${percent}% of the processor time that was asked for.`] : [];
}

/** Prints figures. A missed target fails the benchmark once it has run to its end. */
export function report(title: string, rows: Record<string, string | number | Target>): void {
  const lines = Object.entries(rows).map(([name, figure]) => `  ${name.padEnd(71)} ${textOf(figure)}`);
  process.stdout.write(`\n${title}\n${[...lines, ...hostWarning()].join('\n')}\n`);
  for (const [name, figure] of Object.entries(rows)) {
    if (typeof figure === 'object' && SCALE >= 1) expect.soft(figure.isMet, `${name}: ${textOf(figure)}`).toBe(true);
  }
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

/** The processor time that a process has used, in the kernel too. Linux only. */
export function processorMs({ pid }: { pid: number }): number {
  const [user, kernel] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11);
  return 10 * (Number(user) + Number(kernel));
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

/** A listener names a station after its address, so each connects from a loopback address of its own. */
export async function connectStations(count: number, ports: readonly number[]): Promise<Socket[]> {
  const sockets: Socket[] = [];
  onTestFinished(() => sockets.forEach((socket) => socket.destroy()));
  for (let index = 0; index < count; index++) {
    const localAddress = `127.1.${index >> 7}.${(index & 127) + 1}`;
    sockets.push(connect({ host: '127.0.0.1', port: ports[index % ports.length], localAddress, noDelay: true }));
    await once(sockets[index], 'connect');
  }
  return sockets;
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

export async function startService(args: string[], env: Record<string, string>): Promise<RunningService> {
  const service = await startNavhealth([...args, '--rate-limit', '0'], { env });
  onTestFinished(async () => void (await service.stop()));
  return service;
}

export async function standalone(sources: string[] = [], database?: string): Promise<Deployment> {
  database ??= await emptyDatabase();
  const serve = await startService(['serve', ...sources], { DATABASE_URL: database });
  return { database, ingest: serve, api: serve, services: { serve } };
}

export async function throughKafka(sources: string[] = []): Promise<Deployment> {
  const database = await emptyDatabase();
  const env = { ...(await createKafka()).env, KAFKA_PARTITIONS: '8', DATABASE_URL: database };
  expect((await runNavhealth(['migrate'], { env })).code).toBe(0);
  const [project, ingest, api] = await Promise.all(
    [['project'], ['ingest', ...sources], ['api']].map((args) => startService(args, env)),
  );
  return { database, ingest, api, services: { ingest, project, api } };
}

export function peaks({ services }: Deployment, suffix = ''): Record<string, Target> {
  return Object.fromEntries(
    Object.entries(services).map(([name, each]) => [`peak MB, ${name}${suffix}`, atMost(300, peakMegabytes(each))]),
  );
}

/** How many frames can be queried. */
export async function framesStored(database: string): Promise<number> {
  const sum =
    'SELECT coalesce(sum(accepted + outvoted + failed + failed_locally), 0)::int AS frames FROM station_tally';
  return (await query<{ frames: number }>(database, sum))[0].frames;
}
