import { setMaxListeners } from 'node:events';
import { fstatSync } from 'node:fs';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { createReader, type ReadSummary } from '#formats';
import { fromUnixMs } from '#gps';
import { log } from '#service';
import { causeOf } from '../failures/cause.js';
import { IngestMetrics } from '../delivery/metrics.js';
import type { IngestSettings } from '../settings/options.js';
import { Outlet } from '../delivery/outlet.js';
import { INGEST_SETTINGS } from '../settings/settings-token.js';
import type { Address } from '../settings/address.js';
import { readFiles } from './files.js';
import { followFile } from './growing-file.js';
import { runNtripClient } from './ntrip.js';
import { pollUrl } from './polled-url.js';
import { runSerialPort } from './serial.js';
import type { Input } from '../delivery/intake.js';
import type { FileOutcome, SourceContext } from './source.js';
import { readStandardInput } from './standard-input.js';
import { runTcpClient, runTcpListener } from './tcp.js';
import { watchFolder } from './watched-folder.js';

interface Source {
  readonly id?: string;
  readonly address: Address;
}

/** Long enough for any receiver to have sent a frame that holds the week. */
const FIRST_FRAME_MS = 120_000;

/** Runs every configured source, each on its own, from start-up to shutdown. */
@Injectable()
export class Sources implements OnApplicationBootstrap, OnModuleDestroy {
  /** Resolves once the files, folders and globs have been read and are durable. It never rejects. */
  filesRead: Promise<FileOutcome[]> = Promise.resolve([]);
  private running: Promise<unknown> = Promise.resolve();
  private readonly stopping = new AbortController();

  constructor(
    @Inject(INGEST_SETTINGS) private readonly settings: IngestSettings,
    private readonly outlet: Outlet,
    private readonly metrics: IngestMetrics,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  onApplicationBootstrap(): void {
    const sources = this.settings.stations.flatMap(({ id, address }) => (address ? [{ id, address }] : []));
    this.filesRead = this.readAllFiles(sources);
    this.running = Promise.all([this.filesRead, ...sources.map((source) => this.run(source))]);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    this.outlet.beginStopping();
    await this.running;
  }

  private async readAllFiles(sources: readonly Source[]): Promise<FileOutcome[]> {
    const files = sources.flatMap(({ id, address }) =>
      address.kind === 'files' ? [{ path: address.path, context: this.contextOf({ id, address }) }] : [],
    );
    const outcomes: FileOutcome[] = [];
    for await (const outcome of readFiles(files)) {
      report(outcome);
      outcomes.push(outcome);
    }
    return outcomes;
  }

  private async run(source: Source): Promise<void> {
    const { address } = source;
    if (address.kind === 'files') return;
    const context = this.contextOf(source);
    context.setConnected(false);
    try {
      await this.runLasting(address, context);
    } catch (error) {
      context.setConnected(false);
      log.error({ source: address.label }, `The source has stopped: ${causeOf(error)}`);
    }
  }

  private async runLasting(address: Exclude<Address, { kind: 'files' }>, context: SourceContext): Promise<void> {
    switch (address.kind) {
      case 'stdin': {
        const outcome = await readStandardInput(!fstatSync(0).isFile(), context);
        // A live stream ends when the service does, which is no fault.
        return context.signal.aborted ? undefined : report(outcome);
      }
      case 'tcp':
        return runTcpClient(address, context);
      case 'tcp-listen':
        return runTcpListener(address, context);
      case 'ntrip':
        return runNtripClient(address, context);
      case 'serial':
        return runSerialPort(address, context);
      case 'tail':
        return followFile(address.path, context);
      case 'poll':
        return pollUrl(address, this.settings, context);
      case 'watch':
        for await (const outcome of watchFolder(address.path, context)) report(outcome);
    }
  }

  private contextOf(source: Source): SourceContext {
    const { id, address } = source;
    const fields = { source: address.label, station: id };
    let connected: boolean | undefined;
    return {
      signal: this.stopping.signal,
      idleMs: this.settings.idleMs,
      read: (input) => this.read(source, input),
      warn: (message) => log.warn(fields, message),
      setConnected: (now) => {
        if (now === connected) return;
        connected = now;
        this.metrics.connected.set({ station: id ?? address.label }, Number(now));
        if (now) log.info(fields, 'connected');
      },
    };
  }

  private async read({ id, address }: Source, input: Input): Promise<ReadSummary> {
    const reader = createReader({
      station: id ?? input.defaultStation,
      // Whoever is at the far end of a named station's link must not vote under other names.
      forceStation: id !== undefined && ['tcp', 'tcp-listen', 'ntrip', 'serial'].includes(address.kind),
      now: () => fromUnixMs(Date.now()),
      date: this.settings.date,
      live: input.live,
      maxExpandedBytes: address.kind === 'poll' ? this.settings.maxExpandedBytes : undefined,
    });
    const intake = this.outlet.forSource();
    const timer = setTimeout(() => {
      if (intake.observations > 0 || !input.live) return;
      const { bytes, formats, skipped } = reader.summary();
      log.warn({ source: address.label, station: id, bytes, formats, skipped }, 'connected, but no GPS data so far');
    }, FIRST_FRAME_MS);
    await intake.read(input, reader).finally(() => clearTimeout(timer));
    return reader.summary();
  }
}

function report({ name, summary, error }: FileOutcome): void {
  if (summary) log.info({ source: name, ...summary }, 'read');
  else log.error({ source: name }, error);
}
