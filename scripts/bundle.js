// The `navhealth` command as a few large files. Loaded one by one, the two thousand modules of Nest, Fastify and TypeORM
// take most of a service's start. Each `import()` in the source is still a file that is read only when it is needed.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';

/** These find native code or worker scripts by their own path, so they must stay where npm put them. */
const UNMOVABLE = ['pg', 'pino', 'serialport'];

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
  // main.ts awaits the command's file, which would wait for ever if it imported shared code from main.js.
  preserveEntrySignatures: 'strict',
  plugins: [
    {
      // With a `require` of its own, which the bundler cannot follow, this file would load TypeORM a second time.
      name: 'one-typeorm',
      transform: {
        filter: { id: /typeorm-compat\.js$/ },
        handler: (code) => code.replace('const require = createRequire(import.meta.url);', ''),
      },
    },
    { name: 'licences', generateBundle: addLicences },
  ],
  // Nest and TypeORM tell classes apart by name.
  output: { dir: 'dist/command', cleanDir: true, keepNames: true, comments: false },
}).catch(({ message }) => {
  console.error(message);
  process.exit(1);
});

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
