import { toMillimetre } from '../model/statistics.js';
import type { Sample } from './samples.js';

/** Metres; null where there are no samples. */
export interface ErrorFigures {
  /** Of the range error averaged over the footprint. */
  readonly rms: number | null;
  readonly p95: number | null;
  /** The largest error of the worst-placed user. */
  readonly worst: number | null;
  readonly samples: number;
  /** Samples in which the worst user's error passed the tolerance. */
  readonly overTolerance: number;
  /** Epochs at which it was broadcast healthy, and the product had no orbit or no clock for it. */
  readonly noReference: number;
  /** Some antenna offset was missing or of another model, which adds some tenths of a metre. */
  readonly coarse: boolean;
}

export function isOverTolerance({ error, tolerance = Infinity }: Sample): boolean {
  return error !== undefined && error.worst > tolerance;
}

/** Sums up any number of samples. It counts them by the millimetre, so its size does not grow with the period. */
export class Errors {
  private readonly counts = { samples: 0, overTolerance: 0, noReference: 0 };
  private readonly byMillimetre = new Map<number, number>();
  private squares = 0;
  private worst = 0;
  private coarse = false;

  add(sample: Sample): void {
    const { counts } = this;
    if (!sample.error) return void counts.noReference++;
    const { average, worst } = sample.error;
    const millimetres = Math.round(average * 1000);
    counts.samples++;
    if (isOverTolerance(sample)) counts.overTolerance++;
    this.byMillimetre.set(millimetres, (this.byMillimetre.get(millimetres) ?? 0) + 1);
    this.squares += average ** 2;
    this.worst = Math.max(this.worst, worst);
    this.coarse ||= sample.coarse;
  }

  figures(): ErrorFigures {
    const { samples } = this.counts;
    const figure = (metres: number): number | null => (samples > 0 ? toMillimetre(metres) : null);
    return {
      rms: figure(Math.sqrt(this.squares / samples)),
      p95: figure(this.ranked(Math.ceil(samples * 0.95))),
      worst: figure(this.worst),
      ...this.counts,
      coarse: this.coarse,
    };
  }

  /** The least and the most that the 95% error can be, whatever it was at the epochs with no reference. */
  p95Bounds(): { least: number; most: number } {
    const { samples, noReference } = this.counts;
    const rank = Math.ceil((samples + noReference) * 0.95);
    return { least: this.ranked(rank - noReference), most: this.ranked(rank) };
  }

  /** From 1 for the smallest. */
  private ranked(rank: number): number {
    if (rank < 1) return 0;
    let passed = 0;
    for (const millimetres of Float64Array.from(this.byMillimetre.keys()).sort()) {
      passed += this.byMillimetre.get(millimetres) ?? 0;
      if (passed >= rank) return millimetres / 1000;
    }
    return Infinity;
  }
}
