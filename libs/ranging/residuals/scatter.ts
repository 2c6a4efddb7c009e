import { dot } from '../model/statistics.js';
import { isOver, type Residual } from './residuals.js';

// The thresholds are ours, as shares of each satellite's limit. A sound station's residuals are about a tenth of it.
const MANY_SATELLITES = 3;
const LARGE = 0.5;
const QUIET = 0.2;

/**
 * Whether the station is at fault rather than a satellite: it has a wrong position, is moving, or is jammed or spoofed.
 * Two satellites that are wrong at once are still told from that.
 */
export function isScattered(residuals: readonly Residual[]): boolean {
  let large = 0;
  let over = 0;
  for (const residual of residuals) {
    if (!residual.healthy || Math.abs(residual.metres) <= LARGE * residual.limit) continue;
    large++;
    if (isOver(residual)) over++;
  }
  return large >= MANY_SATELLITES || (over > 0 && anotherPositionExplains(residuals.filter(({ healthy }) => healthy)));
}

/**
 * An error of 10 or 20 m in the position may put just one satellite over. Then the others are not quiet either, and
 * moving the station makes all agree better than leaving that satellite out does.
 */
function anotherPositionExplains(residuals: readonly Residual[]): boolean {
  const others = residuals.filter((residual) => !isOver(residual));
  const withoutAccused = spreadAfterFit(others, () => [1]);
  return withoutAccused > QUIET && spreadAfterFit(residuals, ({ direction }) => [1, ...direction]) < withoutAccused;
}

/** The standard deviation, as a share of the limit, that a least-squares fit leaves. */
function spreadAfterFit(residuals: readonly Residual[], termsOf: (residual: Residual) => number[]): number {
  const rows = residuals.map((each) => [...termsOf(each), each.metres].map((term) => term / each.limit));
  const columns = (rows[0] ?? []).map((_, column) => rows.map((row) => row[column]));
  const unknowns = columns.length - 1;
  if (rows.length === 0 || rows.length <= unknowns) return Infinity;
  // Gram-Schmidt: each column's part is taken out of those after it, of which the last holds the residuals.
  for (let done = 0; done < unknowns; done++) {
    const basis = columns[done];
    for (let next = done + 1; next <= unknowns; next++) {
      const share = dot(columns[next], basis) / dot(basis, basis) || 0;
      columns[next] = columns[next].map((value, row) => value - share * basis[row]);
    }
  }
  return Math.sqrt(dot(columns[unknowns], columns[unknowns]) / (rows.length - unknowns));
}
