import type { Command, OptionValues } from 'commander';
import { databaseOptions, requiredDatabaseSettings, serviceOptions, serviceSettings, setting } from '#service/options';
import { apiOptions, apiSettings } from '../../api/options.js';

export function register(program: Command): void {
  const command = program.command('api').description('serve the HTTP API and the console from PostgreSQL').action(api);
  const ingestUrl = setting('--ingest-url <url>', 'NAVHEALTH_INGEST_URL', 'ingest service to pass /v1/ingest on to');
  for (const option of [...serviceOptions('api'), ...databaseOptions(), ...apiOptions(), ingestUrl])
    command.addOption(option);
}

async function api(values: OptionValues): Promise<void> {
  const [settings, database] = [serviceSettings(values), requiredDatabaseSettings(values)];
  const { ApiModule } = await import('../../api/index.js');
  const { runService } = await import('#service');
  await runService({ name: 'api', modules: [ApiModule.register(apiSettings(values))], settings, database });
}
