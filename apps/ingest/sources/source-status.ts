import type { Source, SourceState } from '#contract';
import { formatUtc, fromUnixMs } from '#gps';
import type { Address } from '../settings/address.js';
import type { Intake } from '../delivery/intake.js';

const BAD_FILES_SHOWN = 20;

export function timeOf(unixMs = Date.now()): string {
  return formatUtc(fromUnixMs(unixMs));
}

/** What has become of one source since it was started. */
export class SourceStatus {
  state: SourceState;
  private since = timeOf();
  private lastProblem: Source['lastProblem'] = null;
  private lastDataAt = 0;
  private readonly open = new Set<Intake>();
  /** The newest last. */
  readonly badFiles = new Map<string, Source['badFiles'][number]>();

  constructor(
    readonly station: string | undefined,
    readonly address: Pick<Address, 'kind' | 'label'>,
  ) {
    this.state = address.kind === 'files' ? 'reading' : 'never_connected';
  }

  /** Answers whether that is a change. */
  enter(state: SourceState): boolean {
    if (state === this.state || (state === 'disconnected' && this.state === 'never_connected')) return false;
    this.state = state;
    this.since = timeOf();
    return true;
  }

  noteProblem(message: string): void {
    this.lastProblem = { at: timeOf(), message };
  }

  /** Without an error, the file has been read or has gone. */
  noteFile(file: string, error?: string): void {
    this.badFiles.delete(file);
    if (error === undefined) return;
    this.badFiles.set(file, { file, at: timeOf(), message: error });
    this.noteProblem(`${file}: ${error}`);
  }

  async follow(intake: Intake, reading: Promise<void>): Promise<void> {
    this.open.add(intake);
    await reading.finally(() => {
      this.open.delete(intake);
      this.lastDataAt = Math.max(this.lastDataAt, intake.lastDataAt ?? 0);
    });
  }

  view(): Source {
    const { state, since, lastProblem, address, badFiles } = this;
    const lastDataAt = Math.max(this.lastDataAt, ...[...this.open].map((intake) => intake.lastDataAt ?? 0));
    return {
      ...{ station: this.station ?? null, source: address.label, kind: address.kind, state, since, lastProblem },
      lastData: lastDataAt === 0 ? null : timeOf(lastDataAt),
      badFileCount: badFiles.size,
      badFiles: [...badFiles.values()].slice(-BAD_FILES_SHOWN),
    };
  }
}
