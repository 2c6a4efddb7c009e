import { setMaxListeners } from 'node:events';
import { fstatSync } from 'node:fs';
import type { ReadSummary } from '#formats';
import { fromUnixMs } from '#gps';
import { log } from '#service';
import { createInputReader } from '../delivery/input-reader.js';
import type { Input } from '../delivery/intake.js';
import type { Outlet } from '../delivery/outlet.js';
import { causeOf } from '../failures/cause.js';
import type { Address } from '../settings/address.js';
import type { IngestSettings } from '../settings/options.js';
import type { FileBatch } from './files.js';
import { followFile } from './growing-file.js';
import { runNtripClient } from './ntrip.js';
import { pollUrl } from './polled-url.js';
import { runSerialPort } from './serial.js';
import type { FileOutcome, SourceContext } from './source.js';
import { SourceStatus } from './source-status.js';
import { readStandardInput } from './standard-input.js';
import { runTcpClient, runTcpListener } from './tcp.js';
import { watchFolder } from './watched-folder.js';

/** Long enough for any receiver to have sent a frame that holds the week. */
const FIRST_FRAME_MS = 120_000;

/** One source, from its start until it is removed or the service stops. */
export class RunningSource {
  readonly status: SourceStatus;
  private readonly stopping = new AbortController();
  private readonly context: SourceContext;
  private readonly logFields: object;

  constructor(
    private readonly id: string | undefined,
    readonly address: Address,
    private readonly settings: IngestSettings,
    private readonly outlet: Outlet,
  ) {
    this.status = new SourceStatus(id, address);
    this.logFields = { source: address.label, station: id };
    setMaxListeners(0, this.stopping.signal);
    this.context = {
      signal: this.stopping.signal,
      idleMs: settings.idleMs,
      read: (input) => this.read(input),
      warn: (message) => this.warn(message),
      setConnected: (connected) => {
        const changed = this.status.enter(connected ? 'connected' : 'disconnected');
        if (changed && connected) log.info(this.logFields, 'connected');
      },
    };
  }

  /** Resolves once all that it read is durable, with the outcomes of a file, folder or glob. It never rejects. */
  async run(batch: FileBatch): Promise<FileOutcome[]> {
    const { address, context, status } = this;
    const outcomes: FileOutcome[] = [];
    try {
      if (context.signal.aborted) return outcomes;
      if (address.kind === 'files') {
        for await (const outcome of batch.read(address.path, context)) outcomes.push(this.report(outcome));
        status.enter(status.badFiles.size > 0 && outcomes.every(({ error }) => error) ? 'failed' : 'read');
      } else {
        await this.runLasting(address);
      }
    } catch (error) {
      status.enter('failed');
      status.noteProblem(causeOf(error));
      log.error(this.logFields, `The source has stopped: ${causeOf(error)}`);
    }
    return outcomes;
  }

  stop(): void {
    this.stopping.abort();
  }

  private async runLasting(address: Exclude<Address, { kind: 'files' }>): Promise<void> {
    const { context } = this;
    switch (address.kind) {
      case 'stdin': {
        const outcome = await readStandardInput(!fstatSync(0).isFile(), context);
        // A live stream ends when the service does, which is no fault.
        return context.signal.aborted ? undefined : void this.report(outcome);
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
        for await (const outcome of watchFolder(address.path, context, (file) => this.status.noteFile(file)))
          this.report(outcome);
    }
  }

  private async read(input: Input): Promise<ReadSummary> {
    const { id, address, settings } = this;
    const intake = this.outlet.forSource();
    const options = {
      station: id ?? input.defaultStation,
      // Whoever is at the far end of a named station's link must not vote under other names.
      forceStation: id !== undefined && ['tcp', 'tcp-listen', 'ntrip', 'serial'].includes(address.kind),
      now: () => fromUnixMs(Date.now()),
      date: settings.date,
      live: input.live,
      maxExpandedBytes: address.kind === 'poll' ? settings.maxExpandedBytes : undefined,
      ranging: intake.ranging,
    };
    const reader = createInputReader(options, input.isFile === true && id === undefined);
    const timer = setTimeout(() => {
      if (intake.lastDataAt !== undefined || !input.live) return;
      const { bytes, formats, skipped } = reader.summary();
      this.warn('connected, but no GPS data so far', { bytes, formats, skipped });
    }, FIRST_FRAME_MS);
    await this.status.follow(intake, intake.read(input, reader)).finally(() => clearTimeout(timer));
    return reader.summary();
  }

  private warn(message: string, details?: object): void {
    this.status.noteProblem(message);
    log.warn({ ...this.logFields, ...details }, message);
  }

  private report(outcome: FileOutcome): FileOutcome {
    const { name, summary, error } = outcome;
    this.status.noteFile(name, error);
    if (summary) log.info({ source: name, ...summary }, 'read');
    else log.error({ source: name }, error);
    return outcome;
  }
}
