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
  /** The migrations that opening it applied. */
  readonly applied: readonly string[];
}

/**
 * Runs `work` on DATABASE_URL, or else on the data folder's embedded database, whether or not `serve` is running on it.
 * Unless it is to be `set up`, the database must exist and have this version's schema.
 */
export async function withDatabase(
  values: OptionValues,
  expected: 'set up' | 'existing',
  work: (opened: Opened) => Promise<void>,
): Promise<void> {
  const { checkSchema, connectDatabase, describeDatabase, migrate } = await import('#service/database');
  const { hasEmbeddedDatabase, openEmbeddedDatabase } = await import('#embedded-postgres');

  const dataDir = resolve(values.dataDir);
  const named = databaseSettings(values);
  if (!named && expected === 'existing' && !hasEmbeddedDatabase(dataDir)) {
    throw new Error(`There is no database in ${dataDir}. Name one with --data-dir or DATABASE_URL.`);
  }
  const server = named ?? (await openEmbeddedDatabase({ dataDir, tenure: 'command' }));
  let database: DataSource | undefined;
  try {
    database = await connectDatabase(named ?? { url: server.url }, PATIENCE_MS);
    const applied = expected === 'set up' ? await migrate(database) : [];
    await checkSchema(database);
    await work({ database, applied, description: `the database ${named ? describeDatabase(named) : `in ${dataDir}`}` });
  } finally {
    await database?.destroy();
    if ('close' in server) await server.close();
  }
}
