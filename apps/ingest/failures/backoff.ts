/** Waits that double up to a ceiling. Each is shortened at random, so that a network of stations does not retry in step. */
export class Backoff {
  private failures = 0;

  constructor(
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  nextMs(): number {
    return Math.min(this.longestMs, this.firstMs * 2 ** this.failures++) * (0.5 + Math.random() / 2);
  }

  reset(): void {
    this.failures = 0;
  }
}
