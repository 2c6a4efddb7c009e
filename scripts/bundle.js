// The `navhealth` command as a few large files. Loaded one by one, the two thousand modules of Nest, Fastify and TypeORM
// take most of a service's start. Each `import()` in the source is still a file that is read only when it is needed.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { withDirectCalls } from './direct-calls.js';
import { withQuickSpreads } from './quick-spreads.js';

/** It finds its native code by its own path, so it must stay where npm put it. */
const UNMOVABLE = ['serialport'];

await build({
  input: 'apps/cli/main.ts',
  platform: 'node',
  tsconfig: 'tsconfig.json',
  resolve: { conditionNames: ['navhealth-source', 'node', 'default'] },
  external: UNMOVABLE,
  onLog(level, log, report) {
    if (log.code !== 'UNRESOLVED_IMPORT') report(level, log);
    // Nest and TypeORM name optional packages, which they load only for features that navhealth does not use.
    else if (!log.id.includes('node_modules')) report('error', log);
  },
  plugins: [
    {
      // The bundler cannot follow a `require` that a file makes for itself, and would leave those packages out.
      name: 'own-require',
      transform: {
        filter: { id: /(typeorm-compat\.js|load-kafkajs\.ts)$/ },
        handler: (code) => code.replace('const require = createRequire(import.meta.url);', ''),
      },
    },
    {
      // fflate fills its tables as it loads, which takes 10 ms whether or not a file is compressed.
      name: 'fflate-on-first-use',
      transform: {
        filter: { id: /libs[\\/]formats[\\/]wrappers[\\/]/ },
        handler: (code) =>
          code
            .replace(/import \{ \w+ \} from .fflate\/browser.;/, '')
            .replace(/new (Gunzip|Inflate)\(/g, "new (require('fflate/browser').$1)("),
      },
    },
    {
      name: 'tuning',
      generateBundle(_options, bundle) {
        for (const file of Object.values(bundle))
          file.code &&= asFunction(inAscii(withQuickSpreads(withDirectCalls(file.code))));
      },
    },
    { name: 'licences', generateBundle: addLicences },
  ],
  output: {
    ...{ dir: 'dist/command', cleanDir: true, comments: false },
    // Nest and TypeORM tell classes apart by name.
    keepNames: true,
    // As bin/chunks.js needs them.
    ...{ format: 'cjs', strict: true, dynamicImportInCjs: false },
    ...{ entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' },
    codeSplitting: {
      groups: [
        { name: 'unpacking', test: /node_modules[\\/](fflate|tar)[\\/]/ },
        // A call from one file into another goes through a getter, and these libs call each other for every frame.
        { name: 'pure', test: /[\\/]libs[\\/](gps|formats|health|ranging)[\\/]/ },
      ],
    },
  },
}).catch(({ message }) => {
  console.error(message);
  process.exit(1);
});

/** For bin/chunks.js, which would otherwise have to copy the whole text to wrap it. */
function asFunction(code) {
  return `(function (exports, require, module, __filename, __dirname) {${code}\n})`;
}

/** The engine keeps a file's text in memory, at two bytes a character if any one of them needs that. */
function inAscii(code) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return code.replace(/[\u0080-\uffff]/g, escaped);
}

/** Lists each package that the bundle copies code from, with its version and the text of its licence. */
function addLicences(_options, bundle) {
  const modules = Object.values(bundle).flatMap(({ moduleIds = [] }) => moduleIds);
  const folders = modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const read = (file) => readFileSync(join(folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copyright)/i.test(file));
    return [`${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
  });
  this.emitFile({ type: 'asset', fileName: 'LICENCES.txt', source: notices.join(`\n${'='.repeat(80)}\n`) });
}
