import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import type { Command, OptionValues } from 'commander';
import { addDatabaseOptions, withDatabase } from '../own-database.js';
import { counted, formatBytes } from '../terminal/text.js';

export function register(program: Command): void {
  addDatabaseOptions(program.command('backup'))
    .description('write a consistent copy of the database to a file, while the server runs')
    .argument('<file>', 'the backup to write; - is standard output')
    .action(backup);
}

async function backup(file: string, values: OptionValues): Promise<void> {
  if (file === '-' && process.stdout.isTTY) throw new Error('A backup is binary: name a file, or pipe it.');
  const { backUp } = await import('#store');
  await withDatabase(values, 'of any version', async ({ database, description }) => {
    if (file === '-') return void (await backUp(database, process.stdout));
    const { tables } = await replaceBackup(file, (output) => backUp(database, output));
    const size = formatBytes(statSync(file).size);
    console.log(`Backed up ${description} to ${file} (${counted(tables.length, 'table')}, ${size}).`);
  });
}

/** The last backup stays until the new one is whole and on the disk. */
async function replaceBackup<Result>(file: string, write: (output: Writable) => Promise<Result>): Promise<Result> {
  await refuseOtherFile(file);
  const partial = `${file}.${process.pid}.partial`;
  // It holds the tokens' hashes.
  const handle = await open(partial, 'w', 0o600).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(`${file} cannot be written (${cause.code}).`, { cause });
  });
  try {
    const result = await write(createWriteStream('', { fd: handle.fd, autoClose: false }));
    await handle.sync();
    await handle.close();
    await rename(partial, file);
    return result;
  } catch (error) {
    await handle.close().catch(() => undefined);
    await rm(partial, { force: true });
    throw error;
  }
}

async function refuseOtherFile(file: string): Promise<void> {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found || (found.isFile() && found.size === 0)) return;
  const refusal = new Error(`${file} exists and is no backup, so it was left alone. Name another file.`);
  if (!found.isFile()) throw refusal;
  const { openBackup } = await import('#store');
  const input = createReadStream(file);
  await openBackup(input)
    .catch(() => Promise.reject(refusal))
    .finally(() => input.destroy());
}
