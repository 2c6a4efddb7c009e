import { join } from 'node:path';
import type { Command, OptionValues } from 'commander';
import { type DeliverySink, kafkaOptions, kafkaSettings, KafkaSink } from '#messaging';
import type { Service } from '#service';
import {
  checkUrl,
  dataDirOption,
  serviceOptions,
  serviceSettings,
  setting,
  tokenSource,
  tokenSourceOptions,
} from '#service/options';
import { ingestOptions, ingestSettings, SOURCES_HELP } from '../../ingest/settings/options.js';

export function register(program: Command): void {
  const command = program
    .command('ingest')
    .description('read receivers, files and pushes, and publish them to Kafka or forward them to a server')
    .argument('[source...]', SOURCES_HELP)
    .action(ingest);
  const options = [
    setting('--to <url>', 'NAVHEALTH_TO', 'forward to this navhealth server instead of Kafka'),
    setting('--token <token>', 'NAVHEALTH_TOKEN', 'bearer token for --to'),
    dataDirOption(),
    ...serviceOptions('ingest'),
    ...tokenSourceOptions(),
    ...ingestOptions(),
    ...kafkaOptions(),
  ];
  for (const option of options) command.addOption(option);
}

async function ingest(sources: string[], values: OptionValues): Promise<void> {
  // Apart from the spool of a `serve` in the same folder, which has another destination.
  const spoolDir = join(values.dataDir, 'ingest-spool');
  const settings = ingestSettings(values, sources, { spoolDir, standalone: false });
  const { DestinationModule, IngestModule, reloadOnHangUp } = await import('../../ingest/index.js');
  const { runService } = await import('#service');
  let service: Service | undefined = undefined;
  reloadOnHangUp(() => service);
  service = await runService({
    name: 'ingest',
    modules: [DestinationModule.register(await destinationOf(values)), IngestModule.register(settings)],
    settings: serviceSettings(values),
    tokenSource: tokenSource(values),
  });
}

async function destinationOf(values: OptionValues): Promise<DeliverySink> {
  if (values.to !== undefined) {
    const { ForwardingSink } = await import('../../ingest/index.js');
    return new ForwardingSink(checkUrl(values.to, '--to', ['http', 'https']), values.token);
  }
  const kafka = kafkaSettings(values);
  if (!kafka) throw new Error('Name a destination: Kafka with KAFKA_BROKERS, or a navhealth server with --to URL.');
  const sink = new KafkaSink(kafka, (await import('#service')).log);
  sink.start();
  return sink;
}
