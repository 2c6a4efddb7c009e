import { createRequire } from 'node:module';
import { Command } from 'commander';

interface CommandModule {
  register(program: Command): void;
}

/** Only the command that is asked for is loaded, so that `assess` starts without Nest or a database driver. */
const COMMANDS = new Map<string, () => Promise<CommandModule>>([
  ['assess', () => import('./commands/assess.js')],
  ['explain', () => import('./commands/explain.js')],
  ['serve', () => import('./commands/serve.js')],
  ['ingest', () => import('./commands/ingest.js')],
  ['project', () => import('./commands/project.js')],
  ['api', () => import('./commands/api.js')],
  ['import', () => import('./commands/import.js')],
  ['imports', () => import('./commands/imports.js')],
  ['retract', () => import('./commands/retract.js')],
  ['status', () => import('./commands/status.js')],
  ['history', () => import('./commands/history.js')],
  ['report', () => import('./commands/report.js')],
  ['periods', () => import('./commands/periods.js')],
  ['notices', () => import('./commands/notices.js')],
  ['stations', () => import('./commands/stations.js')],
  ['alerts', () => import('./commands/alerts.js')],
  ['ack', () => import('./commands/ack.js')],
  ['silence', () => import('./commands/silence.js')],
  ['set-aside', () => import('./commands/set-aside.js')],
  ['webhooks', () => import('./commands/webhooks.js')],
  ['export', () => import('./commands/export.js')],
  ['backup', () => import('./commands/backup.js')],
  ['restore', () => import('./commands/restore.js')],
  ['migrate', () => import('./commands/migrate.js')],
  ['rebuild', () => import('./commands/rebuild.js')],
  ['simulate', () => import('./commands/simulate.js')],
  ['token', () => import('./commands/token.js')],
]);

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
const program = new Command('navhealth')
  .description('GPS constellation health from a network of monitoring stations')
  .version(version)
  .showHelpAfterError('(add --help for usage)');

// A reader such as `head` may stop listening before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

async function run(): Promise<void> {
  const asked = COMMANDS.get(process.argv[2]);
  for (const load of asked ? [asked] : COMMANDS.values()) (await load()).register(program);
  if (process.argv[2] !== 'assess') await (await import('#service/proxy')).installProxy();
  await program.parseAsync();
}

run().catch((error: unknown) => {
  console.error(`navhealth: ${error instanceof Error ? error.message : String(error)}`);
  process.exit(1);
});
