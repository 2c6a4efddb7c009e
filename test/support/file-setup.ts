import { afterAll, vi } from 'vitest';
import { cleanUpAfterFile } from './after-file.js';

// A worker runs one file after another in the same process, so each must leave it as it found it.
afterAll(async () => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
  await cleanUpAfterFile();
});
