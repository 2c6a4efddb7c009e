/** A percentage, rounded down so that only a faultless period reads 100%. Nothing that is not zero reads as zero. */
export function formatShare(fraction: number): string {
  const thousandths = Math.floor(fraction * 100_000 + 1e-6);
  return thousandths === 0 && fraction > 0 ? '<0.001%' : `${(thousandths / 1000).toFixed(3)}%`;
}
