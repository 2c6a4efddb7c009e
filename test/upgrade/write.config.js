import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

// Writing a set of fixtures needs the same database, broker and processes as a test, so it runs as one.
export default defineConfig((environment) => {
  const config = usual(environment);
  return { ...config, test: { ...config.test, include: ['test/upgrade/write-fixtures.ts'] } };
});
