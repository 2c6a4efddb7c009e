import type { Command, OptionValues } from 'commander';
import { addDatabaseOptions, withDatabase } from '../own-database.js';

export function register(program: Command): void {
  addDatabaseOptions(program.command('migrate'))
    .description("create the database's tables, or bring them up to this version")
    .action((values: OptionValues) =>
      withDatabase(values, 'set up', async ({ applied, description }) => {
        for (const name of applied) console.log(`Applied ${name}.`);
        console.log(`The schema of ${description} is up to date.`);
      }),
    );
}
