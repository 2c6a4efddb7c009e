import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { ecefToGeodetic } from '#gps';
import { within } from '#service/waiting';
import { Outlet } from '../delivery/outlet.js';
import type { Address } from '../settings/address.js';
import type { IngestSettings } from '../settings/options.js';
import { INGEST_SETTINGS } from '../settings/settings-token.js';
import type { StationEntry } from '../settings/stations-file.js';
import { FileBatch } from './files.js';
import { RunningSource } from './running-source.js';
import type { FileOutcome } from './source.js';
import { SourceBoard } from './source-board.js';

/** How long a new source waits for the removed ones, which may hold its port or its device. */
const HANDOVER_MS = 5000;

/** Runs every configured source, each on its own, from start-up to shutdown. */
@Injectable()
export class Sources implements OnApplicationBootstrap, OnModuleDestroy {
  /** Resolves once the files, folders and globs so far have been read and are durable. It never rejects. */
  filesRead: Promise<FileOutcome[]> = Promise.resolve([]);
  /** By station and address. */
  private current = new Map<string, RunningSource>();
  /** Removed sources too, until what they read is durable. */
  private readonly running = new Map<RunningSource, Promise<unknown>>();
  private stopped = false;

  constructor(
    @Inject(INGEST_SETTINGS) private readonly settings: IngestSettings,
    private readonly outlet: Outlet,
    private readonly board: SourceBoard,
  ) {}

  onApplicationBootstrap(): void {
    this.change(this.settings.stations);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    for (const source of this.running.keys()) source.stop();
    this.outlet.beginStopping();
    await Promise.all(this.running.values());
  }

  /** Makes these the stations. A source whose station and address stay the same is not disturbed. */
  change(stations: readonly StationEntry[]): { added: number; removed: number } {
    if (this.stopped) return { added: 0, removed: 0 };
    this.outlet.survey(stations);
    const before = this.current;
    this.current = new Map();
    for (const entry of stations) {
      const address = addressOf(entry);
      if (!address) continue;
      const key = JSON.stringify([entry.id, address]);
      this.current.set(key, before.get(key) ?? new RunningSource(entry.id, address, this.settings, this.outlet));
    }
    this.board.statuses = [...this.current.values()].map(({ status }) => status);

    const removed = [...before].flatMap(([key, source]) => (this.current.has(key) ? [] : source));
    const added = [...this.current].flatMap(([key, source]) => (before.has(key) ? [] : source));
    for (const source of removed) source.stop();
    const freed = within(HANDOVER_MS, Promise.all(removed.flatMap((source) => this.running.get(source) ?? [])));
    this.start(
      added,
      freed.catch(() => undefined),
    );
    return { added: added.length, removed: removed.length };
  }

  private start(sources: readonly RunningSource[], freed: Promise<unknown>): void {
    const batch = new FileBatch();
    for (const source of sources) {
      // Files are read one after another, since a shell may expand a glob to thousands of sources.
      const run =
        source.address.kind === 'files'
          ? (this.filesRead = this.filesRead.then(async (earlier) => earlier.concat(await source.run(batch))))
          : freed.then(() => source.run(batch));
      this.running.set(
        source,
        run.then(() => this.running.delete(source)),
      );
    }
  }
}

/** A caster is told the station's surveyed position, unless its address gives another. */
function addressOf({ address, position }: StationEntry): Address | undefined {
  if (address?.kind !== 'ntrip' || address.position || !position) return address;
  return { ...address, position: ecefToGeodetic(position) };
}
