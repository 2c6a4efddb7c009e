import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { LongestFirst } from './scripts/longest-first.js';
import { withQuickSpreads } from './scripts/quick-spreads.js';

/** By `--mode`. A test beside the code is named `.int.test.ts` if it starts a server or a process. */
const FILES = {
  unit: { include: ['{apps,libs}/**/*.test.ts'], exclude: ['**/*.int.test.ts'] },
  bench: { include: ['test/bench/**/*.bench.ts'] },
  all: { include: ['{apps,libs,test}/**/*.test.ts'] },
};

const WORKERS = {
  unit: availableParallelism(),
  bench: 1,
  // End-to-end files spend much of their time waiting for a timeout or a heartbeat. Beyond eight, the longest file
  // decides how long the run takes.
  all: Math.min(availableParallelism() + 2, 8),
};

const FROM_SOURCE = { resolve: { conditions: ['navhealth-source', 'node'] } };

export default defineConfig(({ mode }) => ({
  // As in the command. No line moves, so the source map still fits.
  plugins: [{ name: 'quick-spreads', transform: (code) => ({ code: withQuickSpreads(code), map: null }) }],
  ssr: FROM_SOURCE,
  // Where the global set-up runs.
  environments: { __vitest__: FROM_SOURCE },
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  test: {
    ...(FILES[mode] ?? FILES.all),
    globalSetup: ['test/support/global-setup.ts', 'test/support/kafka-global-setup.ts'],
    setupFiles: ['test/support/file-setup.ts'],
    // Loading Nest and the libraries again for each file would take longer than most files' tests.
    isolate: mode === 'bench',
    maxWorkers: WORKERS[mode] ?? WORKERS.all,
    // Simulating and decoding make much short-lived garbage, and the other cores are busy with tests of their own.
    execArgv: mode === 'bench' ? [] : ['--min-semi-space-size=32', '--max-semi-space-size=64', '--single-threaded-gc'],
    sequence: { sequencer: LongestFirst },
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // Long enough to stop the servers and remove whole installations.
    teardownTimeout: 120_000,
  },
}));
