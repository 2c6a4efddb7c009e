import { join } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.js';

const TESTS = ['**/*.test.{ts,tsx}', '**/*.testkit.ts'];
const APPS = ['ingest', 'projection', 'api', 'console', 'cli'];
const PURE_LIBS = ['gps', 'formats', 'health', 'ranging', 'simulator'];
const LIBS = [...PURE_LIBS, 'messaging', 'store', 'embedded-postgres', 'service', 'contract'];
/** Packages that only compute. */
const PURE_PACKAGES = ['fflate', 'fflate/browser', 'zod', 'tar/header', 'tar/pax'];

const kafka = { regex: '^kafkajs($|/)', message: 'kafkajs stays inside libs/messaging.' };
const appFromLib = { regex: '^(\\.\\./)+apps/', message: 'A lib does not import an app.' };
const libByPath = { regex: '^(\\.\\./)+libs/', message: 'Import a lib by its name, such as #gps.' };
const impure = {
  regex: `^(?!\\.|#(${PURE_LIBS.join('|')})$|(${PURE_PACKAGES.join('|')})$)`,
  message: 'A pure lib imports only pure libs: no Nest, database, Kafka, I/O or logger.',
};
const siblings = (names, own, message) => ({
  regex: `^(\\.\\./)+(apps/)?(${names.filter((name) => name !== own).join('|')})/`,
  message,
});

const CLOCK = 'A pure lib has no clock or chance of its own: pass the time or a seed in.';
const clockSyntax = [
  { selector: 'NewExpression[callee.name="Date"][arguments.length=0]', message: CLOCK },
  { selector: 'CallExpression[callee.name="Date"]', message: CLOCK },
  { selector: 'MemberExpression[object.name="Date"][property.name="now"]', message: CLOCK },
  { selector: 'MemberExpression[object.name="Math"][property.name="random"]', message: CLOCK },
];

const SOURCE_FOLDERS = ['apps', 'libs', 'migrations'].map((folder) => join(import.meta.dirname, folder));
const rawSql = {
  selector: 'CallExpression[callee.property.name="query"]',
  message: 'SQL lives in libs/store, behind `query` of database/sql.ts.',
};

/** no-restricted-imports does not see `import()`, so each pattern is also a selector. */
function forbid(folder, patterns, syntax = []) {
  const dynamic = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
    message,
  }));
  return {
    files: [`${folder}/**/*.{ts,tsx}`],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', ...dynamic, ...syntax],
    },
  };
}

export default defineConfig(
  { ignores: ['dist', 'coverage', 'navhealth-data'] },
  js.configs.recommended,
  typescript.configs.strict,
  { rules: { '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }] } },
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: {
      globals: Object.fromEntries(
        [
          'console',
          'process',
          'fetch',
          'URL',
          'TextDecoder',
          'TextDecoderStream',
          'AbortSignal',
          'setTimeout',
          'clearTimeout',
        ].map((name) => [name, 'readonly']),
      ),
    },
  },
  {
    files: ['bin/*.js'],
    languageOptions: { sourceType: 'commonjs', globals: { __dirname: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['{apps,libs,migrations}/**/*.{ts,tsx}'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { navhealth: { rules: { 'no-import-cycles': noImportCycles(SOURCE_FOLDERS) } } },
    rules: {
      'navhealth/no-import-cycles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
      '@typescript-eslint/await-thenable': 'error',
    },
  },
  APPS.map((app) =>
    forbid(
      `apps/${app}`,
      [kafka, libByPath, ...(app === 'cli' ? [] : [siblings(APPS, app, 'Only apps/cli imports other apps.')])],
      [rawSql],
    ),
  ),
  LIBS.map((lib) => {
    const direction = [appFromLib, libByPath, siblings(LIBS, lib, libByPath.message)];
    if (PURE_LIBS.includes(lib)) return forbid(`libs/${lib}`, [...direction, impure], clockSyntax);
    return forbid(`libs/${lib}`, lib === 'messaging' ? direction : [...direction, kafka], [rawSql]);
  }),
  forbid('libs/store/database', [appFromLib, libByPath, siblings(LIBS, 'store', libByPath.message), kafka]),
  {
    files: PURE_LIBS.map((lib) => `libs/${lib}/**/*.ts`),
    ignores: TESTS,
    rules: {
      'no-restricted-globals': [
        'error',
        ...['process', 'console', 'fetch', 'performance', 'crypto', 'setTimeout', 'setInterval', 'setImmediate'].map(
          (name) => ({ name, message: 'A pure lib has no I/O, logger or clock.' }),
        ),
      ],
    },
  },
);
