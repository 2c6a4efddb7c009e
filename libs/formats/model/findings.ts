import type { GpsTime, Signal } from '#gps';
import type { Observation } from '#health';
import type { RangingInput } from '#ranging';
import { InputError, type Problem, type ReadOptions, type ReadSummary } from './reading.js';
import { isStorable } from './storable.js';

const MAX_PROBLEMS = 20;
const MAX_WARNINGS = 20;
const MAX_NAME_SHOWN = 200;
const MAX_STATIONS = 10_000;
const TOO_LATE = 'positions, records, almanacs or notices dated after January 2048';

/** Collects what the formats find in one input: observations, and an account of the rest. */
export class Findings {
  private observations: Observation[] = [];
  private readonly formats = new Set<string>();
  private readonly frames = { L1CA: 0, L1C: 0, L2C: 0, L5: 0 };
  private readonly emitted = { frame: 0, position: 0, record: 0, almanac: 0, notice: 0 };
  private readonly skipped = new Map<string, { count: number }>();
  private readonly problems: Problem[] = [];
  private readonly warnings: string[] = [];
  private readonly stationNames = new Set<string>();
  private lastStation: string | undefined;
  private failedFrames = 0;
  private mislabelledFrames = 0;
  /** What to tell the user if the input turns out to hold nothing for us. */
  advice: string | undefined;
  /** The file of an archive that is being read. */
  member: string | undefined;
  /** Of the latest record. It dates what has only a time of week. */
  lastToe: GpsTime | undefined;
  private ranging: Partial<Record<RangingInput['type'], number>> | undefined;

  constructor(readonly options: ReadOptions) {}

  emit(observation: Observation): void {
    if (observation.type !== 'frame' && !isStorable(observation)) return this.skip(TOO_LATE);
    if (observation.station !== this.lastStation) this.noteStation((this.lastStation = observation.station));
    this.observations.push(observation);
    if (observation.type !== 'frame') {
      this.emitted[observation.type]++;
      if (observation.type === 'record') this.lastToe = observation.orbit.toe;
      return;
    }
    this.emitted.frame++;
    if (observation.mislabelled !== undefined) this.mislabelledFrames++;
  }

  emitRanging(input: RangingInput): void {
    this.ranging ??= {};
    this.ranging[input.type] = (this.ranging[input.type] ?? 0) + 1;
    this.options.ranging?.(input);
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
  problem(fault: string, line?: number, member = this.member): void {
    this.skip('unreadable lines or records');
    if (this.problems.length === MAX_PROBLEMS) return;
    const cause = member === undefined ? fault : `${fault} (in ${member.slice(-MAX_NAME_SHOWN)})`;
    this.problems.push(line === undefined ? { cause } : { line, cause });
  }

  /** Repeats are dropped. */
  warn(warning: string): void {
    if (this.warnings.length < MAX_WARNINGS && !this.warnings.includes(warning)) this.warnings.push(warning);
  }

  /** Throws once the input, over all its files, has named too many. */
  noteStation(name: string): void {
    if (this.stationNames.add(name).size <= MAX_STATIONS) return;
    throw new InputError('too_large', `the input names more than ${MAX_STATIONS} stations.`);
  }

  /** How many have been emitted in all. */
  get observationCount(): number {
    return Object.values({ ...this.emitted, ...this.ranging }).reduce((sum, count) => sum + count);
  }

  /** The observations since the last call. */
  take(): Observation[] {
    const taken = this.observations;
    this.observations = [];
    return taken;
  }

  /** Positions alone are worth keeping, but are no excuse for an input whose frames were all unreadable. */
  get yieldedNothing(): boolean {
    if (this.ranging) return false;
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
      ...(this.ranging && { ranging: { ...this.ranging } }),
      skipped: Object.fromEntries([...this.skipped].map(([cause, { count }]) => [cause, count]).sort()),
      problems: [...this.problems],
      warnings: [...this.warnings],
    };
  }
}
