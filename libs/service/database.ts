import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, MigrationExecutor } from 'typeorm';
import { dataSourceOptions, Endpoints, nameOfEndpoint, takeTurn, withoutTimeLimit } from '#store';
import { log } from './log.js';
import { databaseEndpoints, type DatabaseSettings } from './database-endpoints.js';
import { isDatabaseOutage } from './database-errors.js';

const RETRY_MS = 500;
const WARNING_EVERY = 20;

export function createDataSource(settings: DatabaseSettings): DataSource {
  return new DataSource(dataSourceOptions(new Endpoints(databaseEndpoints(settings), isDatabaseOutage)));
}

/** Names a database without its credentials. */
export function describeDatabase(settings: DatabaseSettings): string {
  const endpoints = databaseEndpoints(settings);
  return `${[...new Set(endpoints.map(nameOfEndpoint))].join()}/${endpoints[0].config.database ?? ''}`;
}

/** Waits for a database that is not up yet, but not for one that refuses us. */
export async function connectDatabase(settings: DatabaseSettings, patienceMs: number): Promise<DataSource> {
  const deadline = performance.now() + patienceMs;
  const database = describeDatabase(settings);
  for (let attempt = 0; ; attempt++) {
    try {
      return await createDataSource(settings).initialize();
    } catch (error) {
      const cause = (error as Error).message || (error as NodeJS.ErrnoException).code;
      if (!isDatabaseOutage(error) || performance.now() >= deadline) {
        throw new Error(`Cannot connect to PostgreSQL at ${database}: ${cause}`, { cause: error });
      }
      if (attempt % WARNING_EVERY === 0) log.warn({ database, cause }, 'waiting for the database');
      await sleep(RETRY_MS);
    }
  }
}

/** Applies what is pending, all or nothing, and returns the names. Processes that start together take turns. */
export async function migrate(database: DataSource): Promise<string[]> {
  return database.transaction((manager) =>
    withoutTimeLimit(manager, async () => {
      await takeTurn(manager, 'migration');
      const executor = new MigrationExecutor(database, manager.queryRunner);
      await refuseNewerSchema(database, executor);
      return (await executor.executePendingMigrations()).map(({ name }) => name);
    }),
  );
}

export async function checkSchema(database: DataSource): Promise<void> {
  const executor = new MigrationExecutor(database);
  await refuseNewerSchema(database, executor);
  if ((await executor.getPendingMigrations()).length > 0) {
    throw new Error('The database has not been migrated to this version of navhealth. Run `navhealth migrate`.');
  }
}

async function refuseNewerSchema(database: DataSource, executor: MigrationExecutor): Promise<void> {
  const known = database.migrations.map((migration) => migration.name ?? migration.constructor.name);
  const unknown = (await executor.getExecutedMigrations()).find(({ name }) => !known.includes(name));
  if (unknown) {
    throw new Error(`The database was migrated by a newer navhealth (${unknown.name}). Upgrade this installation.`);
  }
}
