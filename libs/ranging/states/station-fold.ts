import type { GpsTime } from '#gps';
import type { Period } from '#health';
import { isOver, type Residual } from '../residuals/residuals.js';
import { isScattered } from '../residuals/scatter.js';
import type { StationEpoch } from '../residuals/station-epochs.js';

/** A state begins, and ends, with this many successive epochs. */
export const SUCCESSIVE_EPOCHS = 3;
/** A measurement counts for this long. */
export const MEASURED_SECONDS = 120;
/** A station whose position is just too wrong looks sound whenever the geometry is kind, so it must wait this long. */
export const DISTRUST_SECONDS = 600;

export const STATION_PROBLEM_CODES = ['ranges_disagree', 'no_position', 'too_few_satellites'] as const;
export type StationProblemCode = (typeof STATION_PROBLEM_CODES)[number];

/** What one station says of one satellite. */
export interface Reading extends Period {
  readonly station: string;
  readonly prn: number;
  /**
   * `good` and `over` rest on three successive epochs. `unsettled` has been within tolerance, but not in each of the
   * last three. `vague` is over the tolerance, but within the wider limit of a weak or single signal.
   */
  readonly says: 'good' | 'over' | 'unsettled' | 'vague';
  /** The latest residual that was over, while the station says so. */
  readonly evidence?: Pick<Residual, 'metres' | 'tolerance'>;
}

export interface StationProblem extends Period {
  readonly station: string;
  readonly code: StationProblemCode;
}

interface Track {
  readonly prn: number;
  last: GpsTime;
  /** Successive epochs over the limit, or within it. One of the two is 0. */
  overRun: number;
  withinRun: number;
  /** Absent while a satellite that has never been within tolerance awaits its third epoch. */
  says?: Reading['says'];
  evidence?: Reading['evidence'];
}

/** All that a later period needs to know of the earlier ones. It is plain JSON. */
export interface StationSnapshot {
  readonly tracks: readonly Track[];
  readonly trouble?: { readonly code: StationProblemCode; readonly run: number; readonly last: GpsTime };
  readonly problem?: { readonly code: StationProblemCode; readonly until: GpsTime };
}

export interface FoldedStation {
  readonly readings: readonly Reading[];
  readonly problems: readonly StationProblem[];
  readonly snapshot: StationSnapshot;
}

/**
 * Judges one station's epochs of a period, which come in time order, from the snapshot of the period before. However
 * time is cut into periods, the readings and problems join up to the same.
 */
export function foldStation(
  station: string,
  period: Period,
  epochs: Iterable<StationEpoch>,
  before: StationSnapshot = { tracks: [] },
): FoldedStation {
  const fold = new StationFold(station, period.from, before);
  for (const epoch of epochs) fold.take(epoch);
  return fold.finish(period.to);
}

class StationFold {
  private readonly readings: Reading[] = [];
  private readonly problems: StationProblem[] = [];
  /** `from` is where the reading that has not been written yet begins. */
  private readonly open = new Map<number, { readonly track: Track; from: GpsTime }>();
  private trouble: StationSnapshot['trouble'];
  private problem: (StationSnapshot['problem'] & { readonly from: GpsTime }) | undefined;

  constructor(
    private readonly station: string,
    from: GpsTime,
    { tracks, trouble, problem }: StationSnapshot,
  ) {
    for (const track of tracks) this.open.set(track.prn, { track: { ...track }, from });
    this.trouble = trouble;
    this.problem = problem && { ...problem, from };
  }

  take({ time, residuals }: StationEpoch): void {
    if (this.problem && this.problem.until < time) this.closeProblem(time);
    const code = troubleWith(residuals);
    if (code) return this.noteTrouble(code, time);
    this.trouble = undefined;
    if (this.problem?.code === 'ranges_disagree' && time < this.problem.until) return;
    this.closeProblem(time);
    for (const residual of residuals ?? []) this.measure(residual, time);
  }

  finish(to: GpsTime): FoldedStation {
    const { readings, problems, trouble, problem } = this;
    const tracks = [...this.open.values()].map(({ track }) => track).sort((a, b) => a.prn - b.prn);
    for (const { prn } of tracks) this.write(prn, to);
    this.closeProblem(to);
    const snapshot = {
      tracks: tracks.filter(({ last }) => to - last <= MEASURED_SECONDS),
      ...(trouble && to - trouble.last <= MEASURED_SECONDS && { trouble }),
      ...(problem && problem.until >= to && { problem: { code: problem.code, until: problem.until } }),
    };
    return { readings, problems, snapshot };
  }

  /** An epoch with trouble is evidence of nothing. Three in a row are a problem of the station. */
  private noteTrouble(code: StationProblemCode, time: GpsTime): void {
    const { trouble, problem } = this;
    const continues = trouble?.code === code && time - trouble.last <= MEASURED_SECONDS;
    const run = continues ? Math.min(trouble.run + 1, SUCCESSIVE_EPOCHS) : 1;
    this.trouble = { code, run, last: time };
    const until = time + (code === 'ranges_disagree' ? DISTRUST_SECONDS : MEASURED_SECONDS);
    if (problem?.code === code) {
      this.problem = { ...problem, until };
    } else if (run === SUCCESSIVE_EPOCHS && problem?.code !== 'ranges_disagree') {
      this.closeProblem(time);
      this.problem = { code, from: time, until };
      if (code === 'ranges_disagree') this.withdraw(time);
    }
  }

  private withdraw(time: GpsTime): void {
    for (const prn of this.open.keys()) this.write(prn, time);
    this.open.clear();
  }

  private closeProblem(time: GpsTime): void {
    const { station, problem } = this;
    this.problem = undefined;
    if (!problem) return;
    const { code, from, until } = problem;
    if (from < Math.min(time, until)) this.problems.push({ station, code, from, to: Math.min(time, until) });
  }

  private measure(residual: Residual, time: GpsTime): void {
    const { prn } = residual;
    let track = this.open.get(prn)?.track;
    if (!track || time - track.last > MEASURED_SECONDS) {
      this.write(prn, time);
      track = { prn, last: time, overRun: 0, withinRun: 0 };
      this.open.set(prn, { track, from: time });
    }
    const over = isOver(residual);
    track.overRun = over ? Math.min(track.overRun + 1, SUCCESSIVE_EPOCHS) : 0;
    track.withinRun = over ? 0 : Math.min(track.withinRun + 1, SUCCESSIVE_EPOCHS);
    track.last = time;
    const says = readingAfter(track, residual);
    if (says === 'vague') track.withinRun = 0;
    if (says === track.says && !(says === 'over' && over)) return;
    this.write(prn, time);
    track.says = says;
    track.evidence = says === 'over' ? { metres: residual.metres, tolerance: residual.tolerance } : undefined;
  }

  /** Writes a satellite's open reading up to `time`, or up to when it ran out. */
  private write(prn: number, time: GpsTime): void {
    const open = this.open.get(prn);
    if (!open) return;
    const { says, evidence, last } = open.track;
    const to = Math.min(time, last + MEASURED_SECONDS);
    if (says && open.from < to) this.readings.push({ station: this.station, prn, from: open.from, to, says, evidence });
    open.from = time;
  }
}

function troubleWith(residuals: StationEpoch['residuals']): StationProblemCode | undefined {
  if (!residuals) return 'no_position';
  if (residuals.length === 0) return 'too_few_satellites';
  return isScattered(residuals) ? 'ranges_disagree' : undefined;
}

function readingAfter({ says, overRun, withinRun }: Track, { metres, tolerance }: Residual): Track['says'] {
  if (overRun === SUCCESSIVE_EPOCHS || (says === 'over' && withinRun < SUCCESSIVE_EPOCHS)) return 'over';
  if (overRun > 0) return says && 'unsettled';
  if (Math.abs(metres) > tolerance) return 'vague';
  return withinRun === SUCCESSIVE_EPOCHS ? 'good' : 'unsettled';
}
