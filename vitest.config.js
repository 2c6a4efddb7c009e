import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  ssr: { resolve: { conditions: ['navhealth-source', 'node'] } },
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  test: {
    include: [mode === 'bench' ? 'test/bench/**/*.bench.ts' : '{apps,libs,test}/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts', 'test/support/kafka-global-setup.ts'],
    setupFiles: ['test/support/file-setup.ts'],
    // An end-to-end file keeps several processes busy, so each file at work gets two cores. A benchmark gets them all.
    maxWorkers: mode === 'bench' ? 1 : Math.max(1, Math.floor(availableParallelism() / 2)),
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // Long enough to stop the servers and remove whole installations.
    teardownTimeout: 120_000,
  },
}));
