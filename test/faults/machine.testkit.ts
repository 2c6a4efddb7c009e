import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';

// A disk and a clock that a test can spoil, while the machine's own stay as they are.

const DISK_BYTES = 768 * 1024 * 1024;
const UNSHARE = process.getuid?.() === 0 ? ['--mount'] : ['--mount', '--map-root-user'];

export function lacksSmallDisk(): boolean {
  if (lacks('unshare')) return true;
  if (spawnSync('unshare', [...UNSHARE, 'true']).status === 0) return false;
  const message = 'The fault campaign needs the right to make a mount namespace.';
  if (process.env.CI === 'true') throw new Error(message);
  process.stderr.write(`${message} Skipping it.\n`);
  return true;
}

/** A tmpfs in a mount namespace of its own, which goes with this process however that ends. */
export async function mountSmallDisk() {
  const place = temporaryFolder();
  const script = `mount -t tmpfs -o size=${DISK_BYTES} tmpfs "$0" && echo mounted && exec cat`;
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-c', script, place], { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void holder.stdin.end());
  await once(holder.stdout, 'readable');
  const path = `/proc/${holder.pid}/root${place}`;
  const { blocks, bsize } = statfsSync(path);
  expect(blocks * bsize).toBe(DISK_BYTES);

  const ballast = join(path, 'ballast');
  return {
    path,
    async fill() {
      const zeros = Buffer.alloc(16 * 1024 * 1024);
      const write = async () => {
        for (let bytes = 0; bytes <= DISK_BYTES; bytes += zeros.length) await appendFile(ballast, zeros);
      };
      await expect(write()).rejects.toThrow('ENOSPC');
    },
    free: () => rmSync(ballast),
  };
}

/** The wall clock of the processes that are started with `env`, through libfaketime. Their monotonic clock runs true. */
export function createClock() {
  const file = join(temporaryFolder(), 'offset');
  const set = (seconds: number) => {
    writeFileSync(`${file}.new`, `${seconds < 0 ? '' : '+'}${seconds}\n`);
    renameSync(`${file}.new`, file);
  };
  set(0);
  const library = execFileSync('faketime', ['-m', '-f', '+0', 'printenv', 'LD_PRELOAD'], { encoding: 'utf8' }).trim();
  const env = {
    ...{ LD_PRELOAD: library, FAKETIME_TIMESTAMP_FILE: file, FAKETIME_CACHE_DURATION: '1' },
    ...{ FAKETIME_DONT_FAKE_MONOTONIC: '1', FAKETIME_FORCE_MONOTONIC_FIX: '0', FAKETIME_DISABLE_SHM: '1' },
  };
  return { env, set };
}
