import { createReadStream } from 'node:fs';
import type { Command, OptionValues } from 'commander';
import { addDatabaseOptions, withDatabase } from '../own-database.js';
import { printable } from '../terminal/text.js';

export function register(program: Command): void {
  addDatabaseOptions(program.command('restore'))
    .description('fill a new data folder or an empty database from a backup')
    .argument('<file>', 'a file from `navhealth backup`; - is standard input')
    .action(restoreFile);
}

async function restoreFile(file: string, values: OptionValues): Promise<void> {
  const [{ openBackup, restore }, { migrate }] = await Promise.all([import('#store'), import('#service/database')]);
  const backup = await openBackup(file === '-' ? process.stdin : createReadStream(file)).catch(
    (cause: NodeJS.ErrnoException) => {
      throw new Error(cause.syscall ? `${file} cannot be read (${cause.code}).` : `${file}: ${cause.message}`, {
        cause,
      });
    },
  );
  await withDatabase(values, 'to be filled', async ({ database, description }) => {
    const passedOver = await restore(database, backup);
    await migrate(database);
    if (passedOver.length > 0)
      console.error(printable(`Left out, as no tables of navhealth: ${passedOver.join(', ')}.`));
    console.log(`Restored ${description} as it was at ${backup.contents.madeAt}.`);
  });
}
