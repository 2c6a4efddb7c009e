// Runs `serve`, and builds and starts it again whenever a source file is saved. Without arguments it runs the demo.
import '../bin/check-node.js';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { install, SERVER } from './set-up.js';

/** An editor saves a file in several steps. */
const SETTLE_MS = 200;

const args = process.argv.length > 2 ? process.argv.slice(2) : ['--demo'];
let server;
let watchers = [];
let queued = false;
let restarts = Promise.resolve();

async function restart() {
  await sleep(SETTLE_MS);
  queued = false;
  watchSource();
  // The last server that could be built stays up while the source is broken.
  if (spawnSync(process.execPath, ['scripts/build.js', ...SERVER], { stdio: 'inherit' }).status !== 0) return;
  await stop();
  const child = spawn(process.execPath, ['bin/navhealth.js', 'serve', ...args], { stdio: 'inherit' });
  server = { child, exited: once(child, 'exit') };
}

async function stop() {
  server?.child.kill();
  await server?.exited;
}

function queueRestart() {
  if (!queued) restarts = restarts.then(restart);
  queued = true;
}

/**
 * Folder by folder, and afresh after each change, which may have added one. On Linux, a recursive `watch` loses a file
 * that an editor saves by renaming a new one over it.
 */
function watchSource() {
  const onChange = (_event, name) => /\.test(kit)?\./.test(name ?? '') || queueRestart();
  const stale = watchers;
  watchers = ['apps', 'libs', 'migrations'].flatMap(foldersIn).map((folder) => watch(folder, onChange));
  for (const watcher of stale) watcher.close();
}

function foldersIn(folder) {
  const inner = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return [folder, ...inner.flatMap(({ name }) => foldersIn(join(folder, name)))];
}

install();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop().then(() => process.exit()));
queueRestart();
