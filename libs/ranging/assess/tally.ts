import { toMillimetre } from '../model/statistics.js';
import type { Combination } from '../residuals/combinations.js';
import { isOver } from '../residuals/residuals.js';
import type { StationEpoch } from '../residuals/station-epochs.js';

/** How a station measures the satellites that are broadcast healthy. */
export interface StationFigures {
  readonly epochs: number;
  readonly residuals: number;
  /** Metres. */
  readonly rms: number | null;
  /** Single residuals over their limit. */
  readonly over: number;
  /** How many residuals each combination of signals gave. */
  readonly combinations: Readonly<Partial<Record<Combination['name'], number>>>;
}

export class ResidualTally {
  private readonly counts = { epochs: 0, residuals: 0, over: 0 };
  private readonly combinations: Partial<Record<Combination['name'], number>> = {};
  private squares = 0;

  /** The same epochs, counted as they pass. */
  *passing(epochs: Iterable<StationEpoch>): Generator<StationEpoch> {
    for (const epoch of epochs) {
      this.take(epoch);
      yield epoch;
    }
  }

  private take({ residuals = [] }: StationEpoch): void {
    this.counts.epochs++;
    for (const residual of residuals) {
      if (!residual.healthy) continue;
      this.counts.residuals++;
      if (isOver(residual)) this.counts.over++;
      this.combinations[residual.combination] = (this.combinations[residual.combination] ?? 0) + 1;
      this.squares += residual.metres * residual.metres;
    }
  }

  figures(): StationFigures {
    const { counts, combinations, squares } = this;
    const rms = counts.residuals > 0 ? toMillimetre(Math.sqrt(squares / counts.residuals)) : null;
    return { ...counts, rms, combinations };
  }
}
