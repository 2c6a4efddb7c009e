import type { Command, OptionValues } from 'commander';
import { kafkaOptions } from '#messaging';
import { databaseOptions, requiredDatabaseSettings, serviceOptions, serviceSettings } from '#service/options';
import { projectionOptions, projectionSettings } from '../../projection/options.js';

export function register(program: Command): void {
  const command = program
    .command('project')
    .description('run the projection service: from Kafka into the log, the histories and the feed')
    .action(project);
  for (const option of [
    ...projectionOptions(),
    ...kafkaOptions(),
    ...databaseOptions(),
    ...serviceOptions('project'),
  ]) {
    command.addOption(option);
  }
}

async function project(values: OptionValues): Promise<void> {
  const projection = projectionSettings(values);
  if (!projection.kafka) {
    throw new Error(
      'Name the Kafka brokers with KAFKA_BROKERS or --kafka-brokers. Without Kafka, use `navhealth serve`.',
    );
  }
  const definition = { settings: serviceSettings(values), database: requiredDatabaseSettings(values) };
  const { runService } = await import('#service');
  const { ProjectionModule } = await import('../../projection/index.js');
  await runService({ name: 'project', modules: [ProjectionModule.register(projection)], ...definition });
}
