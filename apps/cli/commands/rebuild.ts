import { type Command, Option, type OptionValues } from 'commander';
import { PROFILES } from '#health';
import { addDatabaseOptions, withDatabase } from '../own-database.js';

export function register(program: Command): void {
  const command = program
    .command('rebuild')
    .description('derive the histories from the log again, while the services carry on')
    // No variable: one left over in a shell must not rejudge a whole history.
    .addOption(new Option('--profile <name>', 'judge under this profile from now on').choices(PROFILES));
  addDatabaseOptions(command).action(rebuild);
}

async function rebuild(values: OptionValues): Promise<void> {
  const { Projector } = await import('#store');
  await withDatabase(values, 'existing', async ({ database, description }) => {
    await new Projector(database).rebuild({ profile: values.profile, onProgress });
    console.log(`Rebuilt ${description} from its log${values.profile ? `, under ${values.profile}` : ''}.`);
  });
}

function onProgress(stage: string, done: number, total: number): void {
  const line = `${stage}: ${done} of ${total}${done === total ? '\n' : ''}`;
  if (process.stderr.isTTY) process.stderr.write(`\r${line}`);
  else if (done === total) process.stderr.write(line);
}
