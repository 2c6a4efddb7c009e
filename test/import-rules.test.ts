import { join } from 'node:path';
import { ESLint } from 'eslint';
import typescript from 'typescript-eslint';
import { expect, test } from 'vitest';
import { ROOT } from './support/requirements.js';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: typescript.configs.disableTypeChecked });

async function objections(path: string, source: string) {
  const [{ messages }] = await eslint.lintText(source, { filePath: join(ROOT, path) });
  return messages
    .filter(({ ruleId, fatal }) => fatal || /^no-restricted|^navhealth/.test(ruleId ?? ''))
    .map(({ message }) => message);
}

test.each([
  ['libs/gps/x.ts', "import 'node:fs';", 'pure lib'],
  ['libs/formats/archive/x.ts', "import 'zlib';", 'pure lib'],
  ['libs/health/x.ts', "import '@nestjs/common';", 'pure lib'],
  ['libs/health/x.ts', "export * from '#store';", 'pure lib'],
  ['libs/health/x.ts', "import '../store/index.js';", 'by its name'],
  ['libs/simulator/x.ts', "await import('typeorm');", 'pure lib'],
  ['libs/health/x.ts', 'Date.now();', 'no clock'],
  ['libs/health/x.ts', 'new Date();', 'no clock'],
  ['libs/simulator/x.ts', 'Math.random();', 'seed'],
  ['libs/gps/x.ts', 'performance.now();', 'clock'],
  ['libs/gps/x.ts', "console.log('');", 'logger'],
  ['libs/store/x.ts', "import '../../apps/api/index.js';", 'does not import an app'],
  ['libs/store/x.ts', "import 'kafkajs';", 'kafkajs stays'],
  ['apps/cli/x.ts', "await import('kafkajs');", 'kafkajs stays'],
  ['apps/api/x.ts', "import '../ingest/index.js';", 'Only apps/cli'],
  ['apps/api/alerts/x.ts', "await import('../../projection/index.js');", 'Only apps/cli'],
  ['apps/console/x.tsx', "import '../../libs/store/index.js';", 'by its name'],
  ['libs/health/model/x.ts', "import '../fold/fold.js';", 'libs/health/model → libs/health/fold'],
  ['libs/messaging/kafka-options.ts', "import type {} from './topics.js';", 'closes a cycle'],
  ['apps/api/x.ts', "sql.query('SELECT 1');", 'SQL lives'],
  ['libs/store/queries/x.ts', "sql.query('SELECT 1');", 'SQL lives'],
])('%s may not say %s', async (path, source, objection) => {
  expect(await objections(path, source)).toEqual([expect.stringContaining(objection)]);
});

test.each([
  ['libs/health/fold/x.ts', "import '#gps'; import '../model/verdict.js'; new Date(0);"],
  ['libs/messaging/x.ts', "import 'kafkajs';"],
  ['apps/cli/commands/x.ts', "import '../../api/index.js';"],
])('%s may say %s', async (path, source) => {
  expect(await objections(path, source)).toEqual([]);
});
