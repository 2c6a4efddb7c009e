import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { expectMainJob, RECORDING } from './support/main-job.js';
import { eventually, startNavhealth, temporaryFolder } from './support/processes.js';
import { lacks, ROOT } from './support/requirements.js';

const INSTALL_TIMEOUT_MS = 600_000;

const LIBRARY_USER = `
import { readFileSync } from 'node:fs';
import { createReader } from 'navhealth/formats';
import { fromUnixMs } from 'navhealth/gps';
import { Assessment, viewInterval } from 'navhealth/health';

const reader = createReader({ station: 'roof', now: () => fromUnixMs(Date.now()) });
const assessment = new Assessment();
assessment.add([...reader.push(readFileSync(process.argv[2])), ...reader.end()]);
const { intervals, nameOf } = assessment.finish();
const history = intervals.map((interval) => viewInterval(interval, nameOf));
console.log(history.findLast((view) => view.prn === 11 && 'carrier' in view && view.carrier === 'L5')?.status);

// @ts-expect-error The types are real ones, not any.
export const wrong: string = fromUnixMs(0);
`;

async function run(cwd: string, program: string, ...args: string[]) {
  try {
    return (await promisify(execFile)(program, args, { cwd })).stdout;
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout: string }).stdout}`, { cause: error });
  }
}

/** Into a project that has no navhealth. If it had one before, its dependencies need not be unpacked again. */
async function install(project: string, source: string) {
  rmSync(join(project, 'node_modules', 'navhealth'), { recursive: true, force: true });
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
}

async function expectConsole(url: string) {
  const script = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text())?.[1];
  const response = await fetch(new URL(script ?? 'no-script', url));
  expect([response.status, response.headers.get('content-type')]).toEqual([200, expect.stringContaining('javascript')]);
}

async function expectServing(project: string) {
  const program = join(project, 'node_modules', '.bin', 'navhealth');
  const server = await startNavhealth(['serve', RECORDING], { program });
  await expectMainJob(server.url);
  await expectConsole(server.url);
  expect((await server.stop()).code).toBe(0);
}

test('the lockfile names no registry', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});

// npm leaves out an optional package that it could not find, and `npm ci` then refuses the lockfile.
test('the lockfile holds every optional package', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const wanted = Object.values<{ optionalDependencies?: object }>(packages).flatMap((entry) =>
    Object.keys(entry.optionalDependencies ?? {}),
  );
  expect(wanted.filter((name) => !Object.keys(packages).some((path) => path.endsWith(`/${name}`)))).toEqual([]);
});

describe.skipIf(lacks('shared', 'git'))('outside the checkout', { timeout: INSTALL_TIMEOUT_MS }, () => {
  let repository: string;
  let project: string;

  // A repository of the files as they are now, committed or not.
  beforeAll(async () => {
    [repository, project] = [temporaryFolder(), temporaryFolder()];
    const files = (await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
    for (const file of files.filter((name) => name && existsSync(join(ROOT, name)))) {
      cpSync(join(ROOT, file), join(repository, file));
    }
    await run(repository, 'git', 'init', '--quiet');
    await run(repository, 'git', 'add', '--all');
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.test', '-c', 'commit.gpgsign=false'];
    await run(repository, 'git', ...identity, 'commit', '--quiet', '--message', 'Snapshot');
  });

  test('the package from a git URL serves', async () => {
    await install(project, `git+${pathToFileURL(repository)}`);
    await expectServing(project);
  });

  test('the packed package serves, and is a typed library that needs no framework', async () => {
    const folder = temporaryFolder();
    await run(ROOT, 'npm', 'pack', '--pack-destination', folder);
    await install(project, join(folder, readdirSync(folder)[0]));
    await expectServing(project);
    const licences = readFileSync(join(project, 'node_modules/navhealth/dist/command/LICENCES.txt'), 'utf8');
    expect(licences).toMatch(/^typeorm [\d.]+ \(MIT\)\n\n[^=]*Permission is hereby granted/m);

    for (const name of ['@nestjs', 'typeorm', 'pg', 'kafkajs', 'fastify', 'pino']) {
      rmSync(join(project, 'node_modules', name), { recursive: true });
    }
    writeFileSync(join(project, 'user.ts'), LIBRARY_USER);
    const compiler = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
    const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules', '@types')];
    const language = ['--strict', '--module', 'nodenext', '--lib', 'es2023', '--skipDefaultLibCheck'];
    await run(project, process.execPath, compiler, ...language, ...types, 'user.ts');
    expect(await run(project, process.execPath, 'user.js', RECORDING)).toBe('unhealthy\n');
  });

  test('npm start on a fresh clone installs, builds, serves and says where to look', async () => {
    const clone = temporaryFolder();
    await run(clone, 'git', 'clone', '--quiet', repository, '.');
    copyFileSync(RECORDING, join(clone, 'docs', 'recording.ubx'));
    const npm = spawn('npm', ['start', '--', 'recording.ubx', '--port', '0'], {
      cwd: join(clone, 'docs'),
      detached: true,
    });
    const closed = once(npm, 'close');
    let output = '';
    for (const stream of [npm.stdout, npm.stderr]) stream.on('data', (chunk) => (output += chunk));
    onTestFinished(async () => {
      // To the whole process group, as a terminal sends Ctrl-C.
      if (npm.exitCode === null) process.kill(-(npm.pid as number), 'SIGINT');
      await closed;
    });

    const findUrl = () => /Console +(http\S+)/.exec(output)?.[1];
    await eventually(() => npm.exitCode !== null || findUrl() !== undefined, { timeoutMs: INSTALL_TIMEOUT_MS });
    expect(findUrl(), output).toBeDefined();
    const { origin } = new URL(findUrl() as string);
    await expectMainJob(origin);
    await expectConsole(origin);
  });
});
