import { DELIVERY_SINK, type DeliverySink, KafkaSink } from '#messaging';
import { closeOnSignal, log, type Service, startService } from '#service';
import { describeDatabase } from '#service/database';
import type { DatabaseSettings, ServiceSettings } from '#service/options';
import { pause } from '#service/waiting';
import { openEmbeddedDatabase } from '#embedded-postgres';
import { ApiModule } from '../api/index.js';
import type { ApiSettings } from '../api/options.js';
import { DestinationModule, IngestModule, reloadOnHangUp, Sources } from '../ingest/index.js';
import type { IngestSettings } from '../ingest/settings/options.js';
import { ProjectionModule } from '../projection/index.js';
import type { ProjectionSettings } from '../projection/options.js';
import { formatSummary } from './terminal/summary.js';
import { printable } from './terminal/text.js';

export interface StandaloneSettings {
  readonly dataDir: string;
  /** Without it, the embedded one. */
  readonly database: DatabaseSettings | undefined;
  readonly service: ServiceSettings;
  readonly ingest: IngestSettings;
  readonly projection: ProjectionSettings;
  readonly api: ApiSettings;
}

type Stop = () => unknown;

const DEMO_RETRY_MS = 5_000;

/** The three services in one process, until a signal stops it. */
export async function runStandalone(settings: StandaloneSettings): Promise<void> {
  const stops: Stop[] = [];
  let stopping: Promise<void> | undefined;
  const stopAll = async (): Promise<void> => {
    for (let stop = stops.pop(); stop; stop = stops.pop()) await stop();
  };
  const close = (): Promise<void> => (stopping ??= stopAll());
  closeOnSignal(close);
  let service: Service | undefined;
  reloadOnHangUp(() => service);

  try {
    service = await start(settings, stops);
    console.log(whereToLook(service.url, settings));
    if (settings.api.simulated) stops.push(await startDemo(service.app.get(DELIVERY_SINK)));

    const files = await service.app.get(Sources).filesRead;
    if (stopping) return;
    for (const { name, summary, error } of files) {
      console.log(summary ? formatSummary(name, summary) : printable(`${name}: ${error}`));
    }
    const onlyFiles = settings.ingest.stations.every(({ address }) => address?.kind === 'files');
    if (onlyFiles && files.length > 0 && files.every(({ summary }) => !summary)) {
      throw new Error('None of the files could be read.');
    }
  } catch (error) {
    // What a shutdown interrupts has not failed.
    if (stopping) return;
    await close();
    throw error;
  }
}

async function start(settings: StandaloneSettings, stops: Stop[]): Promise<Service> {
  const { dataDir, ingest, projection, api } = settings;
  log.level = settings.service.logLevel;
  let { database } = settings;
  if (!database) {
    const embedded = await openEmbeddedDatabase({ dataDir, tenure: 'server', warn: (message) => log.warn(message) });
    stops.push(embedded.close);
    database = { url: embedded.url };
  }

  const modules = [ProjectionModule.register(projection), IngestModule.register(ingest), ApiModule.register(api)];
  if (projection.kafka) {
    const sink = new KafkaSink(projection.kafka, log);
    sink.start();
    stops.push(() => sink.close());
    modules.push(DestinationModule.register(sink));
  }
  const service = await startService({ name: 'serve', modules, settings: settings.service, database, migrate: true });
  stops.push(service.close);
  return service;
}

async function startDemo(sink: DeliverySink): Promise<Stop> {
  const { runDemo } = await import('./demo.js');
  const stopping = new AbortController();
  const { signal } = stopping;
  const running = (async () => {
    while (!signal.aborted) {
      await runDemo(sink, signal).catch((error: unknown) => {
        if (!signal.aborted) log.warn({ err: error }, 'the simulation failed, and will start again');
      });
      await pause(DEMO_RETRY_MS, signal);
    }
  })();
  return () => {
    stopping.abort();
    return running;
  };
}

function whereToLook(url: string, { api, dataDir, database }: StandaloneSettings): string {
  return [
    '',
    `navhealth is running${api.simulated ? ' on SIMULATED data' : ''}. Ctrl-C stops it.`,
    `  Console  ${url}/`,
    `  API      ${url}/docs`,
    `  Data     ${database ? `PostgreSQL at ${describeDatabase(database)}` : dataDir}`,
    '',
  ].join('\n');
}
