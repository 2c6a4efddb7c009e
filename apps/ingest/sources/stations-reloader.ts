import { readFile } from 'node:fs/promises';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { log } from '#service';
import { pause } from '#service/waiting';
import { causeOf } from '../failures/cause.js';
import type { IngestSettings } from '../settings/options.js';
import { INGEST_SETTINGS } from '../settings/settings-token.js';
import { SourceBoard } from './source-board.js';
import { timeOf } from './source-status.js';
import { Sources } from './sources.js';

const SCAN_MS = 500;

/** Puts edits of the stations file into effect. A file that cannot be read changes nothing. */
@Injectable()
export class StationsReloader implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private loadedAt = timeOf();

  constructor(
    @Inject(INGEST_SETTINGS) private readonly settings: IngestSettings,
    private readonly sources: Sources,
    private readonly board: SourceBoard,
  ) {}

  onApplicationBootstrap(): void {
    const { stationsFile } = this.settings;
    if (!stationsFile) return;
    this.board.stationsFile = { loadedAt: this.loadedAt, problem: null };
    void this.watch(stationsFile.path);
  }

  onModuleDestroy(): void {
    this.stopping.abort();
  }

  reload({ quietly = false } = {}): void {
    const { stationsFile } = this.settings;
    if (!stationsFile) return log.info('There is no stations file to read again');
    try {
      const changes = this.sources.change(stationsFile.read());
      this.loadedAt = timeOf();
      this.board.stationsFile = { loadedAt: this.loadedAt, problem: null };
      if (!quietly || changes.added + changes.removed > 0) log.info(changes, 'Read the stations file again');
    } catch (error) {
      this.board.stationsFile = { loadedAt: this.loadedAt, problem: { at: timeOf(), message: causeOf(error) } };
      log.error(`Keeping the stations as they were: ${causeOf(error)}`);
    }
  }

  /**
   * Comparing the content also catches a swapped link and a mounted volume, of which no notice comes. It must stand
   * unchanged from one scan to the next, so that a file is not taken while it is being written.
   */
  private async watch(path: string): Promise<void> {
    const { signal } = this.stopping;
    let seen: string | undefined;
    // Unknown at first, since the file may have been edited while the service was starting.
    let taken: string | undefined;
    while (!signal.aborted) {
      const content = await readFile(path, 'latin1').catch(causeOf);
      if (content === seen && content !== taken && !signal.aborted) {
        this.reload({ quietly: taken === undefined });
        taken = content;
      }
      seen = content;
      await pause(SCAN_MS, signal);
    }
  }
}
