import { resolve } from 'node:path';
import type { Command, OptionValues } from 'commander';
import type { DataSource } from 'typeorm';
import { databaseOptions, databaseSettings, dataDirOption } from '#service/options';

const PATIENCE_MS = 20_000;

export function addDatabaseOptions(command: Command): Command {
  for (const option of [dataDirOption(), ...databaseOptions()]) command.addOption(option);
  return command;
}

interface Opened {
  readonly database: DataSource;
  /** Says which database this is, without its credentials. */
  readonly description: string;
  /** Absent for DATABASE_URL. `new` if the data folder had none. */
  readonly embedded?: 'new' | 'found';
  /** The migrations that opening it applied. */
  readonly applied: readonly string[];
}

/**
 * Runs `work` on DATABASE_URL, or else on the data folder's embedded database, whether or not `serve` is running on it.
 * One that is `existing` must have this version's schema. One that is to be `set up` or `to be filled` need not exist.
 */
export async function withDatabase(
  values: OptionValues,
  expected: 'set up' | 'existing' | 'of any version' | 'to be filled',
  work: (opened: Opened) => Promise<void>,
): Promise<void> {
  const { checkSchema, connectDatabase, describeDatabase, migrate } = await import('#service/database');
  const { hasEmbeddedDatabase, openEmbeddedDatabase } = await import('#embedded-postgres');

  const dataDir = resolve(values.dataDir);
  const named = databaseSettings(values);
  const embedded = named ? undefined : hasEmbeddedDatabase(dataDir) ? 'found' : 'new';
  if (embedded === 'new' && (expected === 'existing' || expected === 'of any version')) {
    throw new Error(`There is no database in ${dataDir}. Name one with --data-dir or DATABASE_URL.`);
  }
  const server = named ?? (await openEmbeddedDatabase({ dataDir, tenure: 'command' }));
  let database: DataSource | undefined;
  try {
    database = await connectDatabase(named ?? { url: server.url }, PATIENCE_MS);
    const applied = expected === 'set up' ? await migrate(database) : [];
    if (expected === 'existing') await checkSchema(database);
    const description = `the database ${named ? describeDatabase(named) : `in ${dataDir}`}`;
    await work({ database, applied, embedded, description });
  } finally {
    await database?.destroy();
    if ('close' in server) await server.close();
  }
}
