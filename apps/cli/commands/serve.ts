import { resolve } from 'node:path';
import type { Command, OptionValues } from 'commander';
import { kafkaOptions } from '#messaging';
import { databaseOptions, databaseSettings, dataDirOption, serviceOptions, serviceSettings } from '#service/options';
import { apiOptions, apiSettings } from '../../api/options.js';
import { ingestOptions, ingestSettings, SOURCES_HELP } from '../../ingest/settings/options.js';
import { projectionOptions, projectionSettings } from '../../projection/options.js';

const SERVER_GROUP = 'Server:';

export function register(program: Command): void {
  const command = program
    .command('serve')
    .description('run ingest, projection, API and console in one process, by default on an embedded PostgreSQL')
    .argument('[source...]', SOURCES_HELP)
    .option('--demo', 'run a simulated network, in a data folder of its own')
    .action(serve);
  const groups = {
    [SERVER_GROUP]: [...serviceOptions('serve'), dataDirOption(), ...apiOptions()],
    'Ingest:': ingestOptions(),
    'Projection:': projectionOptions(),
    'PostgreSQL, instead of the embedded one:': databaseOptions(),
    'Kafka, if any:': kafkaOptions(),
  };
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
}

async function serve(sources: string[], given: OptionValues, command: Command): Promise<void> {
  const values = given.demo ? demoValues(command) : given;
  const dataDir = resolve(values.dataDir);
  const projection = projectionSettings(values);
  const settings = {
    dataDir,
    service: serviceSettings(values),
    database: databaseSettings(values),
    ingest: ingestSettings(values, sources, { spoolDir: resolve(dataDir, 'spool'), standalone: !projection.kafka }),
    projection,
    api: apiSettings(values, { simulated: values.demo === true }),
  };
  const { runStandalone } = await import('../standalone.js');
  await runStandalone(settings);
}

/** Simulated data must reach no real database, broker, spool or pager, so the demo heeds only the server's own variables. */
function demoValues(command: Command): OptionValues {
  const real = ['databaseUrl', 'kafkaBrokers', 'stations', 'spoolDir'];
  if (command.args.length > 0 || real.some((name) => command.getOptionValueSource(name) === 'cli')) {
    throw new Error(
      '--demo keeps simulated data apart from real data, so it takes no source, database, Kafka or spool.',
    );
  }
  const values: OptionValues = { ...command.opts(), dataDir: resolve(command.opts().dataDir, 'demo') };
  for (const option of command.options) {
    const name = option.attributeName();
    if (command.getOptionValueSource(name) === 'env' && option.helpGroupHeading !== SERVER_GROUP) {
      values[name] = option.defaultValue;
    }
  }
  return values;
}
