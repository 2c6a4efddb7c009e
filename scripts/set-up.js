// Runs on a fresh clone, so it may import only what comes with Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MODULES = join(ROOT, 'node_modules');

const SERVICE_INPUTS = ['apps', 'libs', 'migrations', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];
const BUNDLE_FLAGS = '--file dist/assess.js --platform node --external commander --no-codeSplitting --logLevel warn';

const PARTS = [
  {
    name: 'services',
    inputs: SERVICE_INPUTS,
    command: ['typescript/bin/tsc', '-p', 'tsconfig.build.json'],
  },
  {
    // `assess` is often over in less time than Node takes to load a hundred modules one by one.
    name: 'assess command',
    inputs: SERVICE_INPUTS,
    command: ['rolldown/bin/cli.mjs', 'dist/apps/cli/commands/assess.js', ...BUNDLE_FLAGS.split(' ')],
  },
  {
    name: 'console',
    inputs: ['apps/console', 'libs/contract', 'libs/gps', 'libs/health', 'package-lock.json'],
    command: ['vite/bin/vite.js', 'build', 'apps/console', '--logLevel', 'warn'],
  },
];

/** Installs the locked dependencies, unless they are there. */
export function install() {
  // A linked node_modules belongs to another checkout, and `npm ci` would empty it.
  if (lstatSync(MODULES, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  const { packages } = readJson(join(ROOT, 'package-lock.json'));
  const isInstalled = ([path, { version, optional }]) =>
    path === '' || optional || readJson(join(ROOT, path, 'package.json'))?.version === version;
  if (Object.entries(packages).every(isInstalled)) return;

  console.error('Installing dependencies…');
  // No dependency needs its install script, and ours would come back here. The rest undoes what an outer npm passes down.
  const flags = '--ignore-scripts --include=dev --global=false --dry-run=false --no-audit --no-fund';
  run(`npm ci ${flags}`, [], { shell: true });
}

/** Builds each part whose sources have changed since it was last built. */
export function build() {
  for (const { name, inputs, command } of PARTS) {
    const stamp = join(ROOT, 'dist', `${name}.stamp`);
    const digest = digestOf(inputs);
    if (!existsSync(join(ROOT, inputs[0])) || (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest)) continue;
    install();
    console.error(`Building the ${name}…`);
    run(process.execPath, [join(MODULES, command[0]), ...command.slice(1)]);
    writeFileSync(stamp, digest);
  }
}

function digestOf(inputs) {
  const hash = createHash('sha256');
  const add = (path) => {
    const entry = statSync(join(ROOT, path), { throwIfNoEntry: false });
    if (entry?.isDirectory()) for (const name of readdirSync(join(ROOT, path)).sort()) add(`${path}/${name}`);
    else if (entry && !/\.test(kit)?\.tsx?$/.test(path)) hash.update(path).update(readFileSync(join(ROOT, path)));
  };
  inputs.forEach(add);
  return hash.digest('hex');
}

function readJson(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

/** Output goes to standard error, since `npm pack --json` owns standard output. */
function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}
