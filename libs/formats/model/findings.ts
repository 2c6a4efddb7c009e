import type { Signal } from '#gps';
import type { Observation } from '#health';
import type { Problem, ReadOptions, ReadSummary } from './reading.js';

const MAX_PROBLEMS = 20;
const MAX_WARNINGS = 20;

/** Collects what the formats find in one input: observations, and an account of the rest. */
export class Findings {
  private observations: Observation[] = [];
  private readonly formats = new Set<string>();
  private readonly frames = { L1CA: 0, L1C: 0, L2C: 0, L5: 0 };
  private readonly emitted = { frame: 0, position: 0, record: 0, almanac: 0, notice: 0 };
  private readonly skipped = new Map<string, { count: number }>();
  private readonly problems: Problem[] = [];
  private readonly warnings = new Set<string>();
  private failedFrames = 0;
  private mislabelledFrames = 0;
  /** What to tell the user if the input turns out to hold nothing for us. */
  advice: string | undefined;

  constructor(readonly options: ReadOptions) {}

  emit(observation: Observation): void {
    this.observations.push(observation);
    if (observation.type !== 'frame') {
      this.emitted[observation.type]++;
      return;
    }
    this.emitted.frame++;
    if (observation.mislabelled !== undefined) this.mislabelledFrames++;
  }

  /** Counts a frame as read, whether or not it can be dated. */
  countFrame(signal: Signal, valid: boolean): void {
    if (signal === 'L1CA') this.frames.L1CA++;
    else if (signal === 'L5') this.frames.L5++;
    else if (signal === 'L2C') this.frames.L2C++;
    else this.frames.L1C++;
    if (!valid) this.failedFrames++;
  }

  /** Names a format that the input holds. */
  found(format: string): void {
    this.formats.add(format);
  }

  /** `cause` is a plural noun phrase from a fixed set, such as "frames of other constellations". */
  skip(cause: string, count = 1): void {
    const tally = this.skipped.get(cause);
    if (tally) tally.count += count;
    else this.skipped.set(cause, { count });
  }

  /** Skips a line or record that should have been readable. */
  problem(cause: string, line?: number): void {
    this.skip('unreadable lines or records');
    if (this.problems.length < MAX_PROBLEMS) this.problems.push(line === undefined ? { cause } : { line, cause });
  }

  /** Repeats are dropped. */
  warn(warning: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(warning);
  }

  /** The observations since the last call. */
  take(): Observation[] {
    const taken = this.observations;
    this.observations = [];
    return taken;
  }

  /** Positions alone are worth keeping, but are no excuse for an input whose frames were all unreadable. */
  get yieldedNothing(): boolean {
    const { frame, position, record, almanac, notice } = this.emitted;
    return frame + record + almanac + notice === 0 && (position === 0 || this.problems.length > 0);
  }

  summary(bytes: number): ReadSummary {
    return {
      formats: [...this.formats],
      bytes,
      frames: { ...this.frames },
      failedFrames: this.failedFrames,
      mislabelledFrames: this.mislabelledFrames,
      records: this.emitted.record,
      almanacs: this.emitted.almanac,
      notices: this.emitted.notice,
      skipped: Object.fromEntries([...this.skipped].map(([cause, { count }]) => [cause, count]).sort()),
      problems: [...this.problems],
      warnings: [...this.warnings],
    };
  }
}
