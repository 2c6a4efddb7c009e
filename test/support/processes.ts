import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inject } from 'vitest';
import { afterEachFile } from './after-file.js';
import { ROOT } from './requirements.js';

export interface LaunchOptions {
  /** Added to an environment that holds no setting of navhealth's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** By default a fresh folder, so that a default data folder never lands in the checkout. */
  readonly cwd?: string;
  readonly input?: string | Uint8Array;
  /** Another installation's bin/navhealth.js. */
  readonly program?: string;
}

export interface Outcome {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Launched {
  readonly pid: number;
  readonly exited: Promise<Outcome>;
  stdout(): string;
  stderr(): string;
  /** SIGTERM, and then waits for the exit. */
  stop(): Promise<Outcome>;
  /** kill -9, and then waits for the exit. */
  kill(): Promise<Outcome>;
}

export interface RunningService extends Launched {
  /** Such as `http://127.0.0.1:41234`. */
  readonly url: string;
  readonly port: number;
}

/** A developer's own settings, and certificates that Node would parse at every start though no test needs them. */
const NOT_INHERITED = /^(DATABASE_|KAFKA_|NAVHEALTH_|NODE_EXTRA_CA_CERTS$)/;

/** Tests share the cores, so their processes trade memory for less collecting. Benchmarks run them as users do. */
const NODE_FLAGS =
  import.meta.env.MODE === 'bench'
    ? []
    : ['--min-semi-space-size=16', '--single-threaded-gc', '--heap-growing-percent=300'];

const running = new Set<Launched>();

// A failed test must leave no process behind.
afterEachFile(() => Promise.all([...running].map((launched) => launched.kill())));

/** Runs the built command line, so `npm run build` comes first. */
export function launchNavhealth(args: readonly string[], options: LaunchOptions = {}): Launched {
  const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name));
  const child = spawn(
    process.execPath,
    [...NODE_FLAGS, options.program ?? join(ROOT, 'bin', 'navhealth.js'), ...args],
    {
      cwd: options.cwd ?? temporaryFolder(),
      env: { ...Object.fromEntries(inherited), ...options.env },
    },
  );
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (chunk) => (output.stdout += chunk));
  child.stderr.setEncoding('utf8').on('data', (chunk) => (output.stderr += chunk));
  // A command that refuses its arguments never reads its input.
  child.stdin.on('error', () => undefined).end(options.input);

  const exited = once(child, 'close').then(([code]) => {
    running.delete(launched);
    return { code: code as number | null, ...output };
  });
  const signal = (name: NodeJS.Signals): Promise<Outcome> => {
    child.kill(name);
    return exited;
  };
  const launched: Launched = {
    pid: child.pid as number,
    exited,
    stdout: () => output.stdout,
    stderr: () => output.stderr,
    stop: () => signal('SIGTERM'),
    kill: () => signal('SIGKILL'),
  };
  running.add(launched);
  return launched;
}

export function runNavhealth(args: readonly string[], options?: LaunchOptions): Promise<Outcome> {
  return launchNavhealth(args, options).exited;
}

/** Starts `serve`, `ingest`, `project` or `api`, on a free port unless `args` name one, and waits for /readyz. */
export async function startNavhealth(
  args: readonly string[],
  options: LaunchOptions & { readonly until?: 'listening' | 'ready' } = {},
): Promise<RunningService> {
  const launched = launchNavhealth(args.includes('--port') ? args : [...args, '--port', '0'], options);
  let ended = false;
  void launched.exited.then(() => (ended = true));

  const findPort = async (): Promise<number | 'ended'> => {
    if (ended) return 'ended';
    const port = /"url":"http:[^"]+:(\d+)","msg":"listening"/.exec(launched.stderr())?.[1];
    if (!port) throw new Error('it is not listening');
    if (options.until === 'listening') return Number(port);
    const answer = await fetch(`http://127.0.0.1:${port}/readyz`);
    const body = await answer.text();
    if (!answer.ok) throw new Error(body);
    return Number(port);
  };
  const port = await eventually(findPort, { timeoutMs: 90_000 }).catch((error: Error) => error.message);
  if (typeof port === 'number') return { ...launched, port, url: `http://127.0.0.1:${port}` };
  await launched.kill();
  throw new Error(`navhealth ${args.join(' ')} did not come up (${port}):\n${launched.stderr()}`);
}

/** Tries `check` until it neither throws nor returns false, and returns its result. */
export async function eventually<Result>(
  check: () => Result | Promise<Result>,
  { timeoutMs = 30_000, intervalMs = 100 } = {},
): Promise<Result> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const began = Date.now();
    try {
      const result = await check();
      if (result === false) throw new Error(`Still false after ${timeoutMs} ms: ${check}`);
      return result;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    // A costly check, asked again at once, would take the processor from the work that it is waiting for.
    await sleep(Math.max(intervalMs, Math.min(Date.now() - began, 1000)));
  }
}

/** An empty folder that is removed when the run ends. */
export function temporaryFolder(): string {
  return mkdtempSync(join(inject('scratchFolder'), 'folder-'));
}

/** For a server that must be named before it starts. Otherwise `--port 0` is safer. */
export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
