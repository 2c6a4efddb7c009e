// Runs on a fresh clone, so it may import only what comes with Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MODULES = join(ROOT, 'node_modules');

const SETTINGS = ['package.json', 'package-lock.json', 'tsconfig.json'];
const PURE_LIBS = ['libs/contract', 'libs/formats', 'libs/gps', 'libs/health', 'libs/ranging', 'libs/simulator'];

const PARTS = {
  command: {
    inputs: ['apps', 'libs', 'migrations', 'scripts'],
    command: ['scripts/bundle.js'],
  },
  console: {
    inputs: ['apps/console', ...PURE_LIBS],
    command: ['node_modules/vite/bin/vite.js', 'build', 'apps/console', '--logLevel', 'warn'],
  },
  // What `import 'navhealth/…'` gives, with its types. It takes the longest, and the command does not need it.
  library: {
    inputs: ['libs/public.ts', ...PURE_LIBS, 'tsconfig.build.json'],
    command: ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'],
  },
};

/** The parts that `navhealth serve` needs. */
export const SERVER = ['command', 'console'];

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

/** Builds each of the named parts whose sources have changed since it was last built. */
export function build(names = Object.keys(PARTS)) {
  for (const name of names) {
    if (!Object.hasOwn(PARTS, name)) throw new Error(`There is no ${name} to build: ${Object.keys(PARTS).join(', ')}.`);
    const { inputs, command } = PARTS[name];
    const stamp = join(ROOT, 'dist', `${name}.stamp`);
    const digest = digestOf([...inputs, ...SETTINGS]);
    if (!existsSync(join(ROOT, inputs[0])) || (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest)) continue;
    install();
    console.error(`Building the ${name}…`);
    // A build that fails may have removed the last one's files.
    rmSync(stamp, { force: true });
    run(process.execPath, command);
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
