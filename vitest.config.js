import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** By `--mode`. A test beside the code is named `.int.test.ts` if it starts a server or a process. */
const FILES = {
  unit: { include: ['{apps,libs}/**/*.test.ts'], exclude: ['**/*.int.test.ts'] },
  bench: { include: ['test/bench/**/*.bench.ts'] },
  all: { include: ['{apps,libs,test}/**/*.test.ts'] },
};

const WORKERS = {
  unit: availableParallelism(),
  bench: 1,
  // An end-to-end file keeps several processes busy, so each file at work gets two cores.
  all: Math.max(1, Math.floor(availableParallelism() / 2)),
};

const FROM_SOURCE = { resolve: { conditions: ['navhealth-source', 'node'] } };

export default defineConfig(({ mode }) => ({
  ssr: FROM_SOURCE,
  // Where the global set-up runs.
  environments: { __vitest__: FROM_SOURCE },
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  test: {
    ...(FILES[mode] ?? FILES.all),
    globalSetup: ['test/support/global-setup.ts', 'test/support/kafka-global-setup.ts'],
    setupFiles: ['test/support/file-setup.ts'],
    maxWorkers: WORKERS[mode] ?? WORKERS.all,
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // Long enough to stop the servers and remove whole installations.
    teardownTimeout: 120_000,
  },
}));
