import { within } from '../waiting.js';
import { log } from '../log.js';
import { Problem } from '../problem.js';

const LOAD_TIMEOUT_MS = 5_000;
/** Stations can go on sending through a short outage, but an answer is not trusted for ever. */
const GRACE_MS = 10 * 60_000;

/** An answer about tokens, asked for again when it is older than `lifetimeMs`. */
export class Remembered<Value> {
  private known?: { readonly value: Value; readonly at: number };
  private loading?: Promise<void>;
  private failedAt?: number;

  constructor(
    private readonly load: () => Promise<Value>,
    private readonly lifetimeMs: number,
  ) {}

  async get(): Promise<Value> {
    if (this.age() > this.lifetimeMs) {
      const retryDue = performance.now() - (this.failedAt ?? -Infinity) > this.lifetimeMs;
      if (retryDue) this.loading ??= this.refresh();
      // During an outage, requests do not queue behind each attempt.
      if (this.failedAt === undefined || this.age() > GRACE_MS) await this.loading;
    }
    if (!this.known || this.age() > GRACE_MS) throw Problem.retryLater(503, 'Tokens cannot be checked just now.', 2);
    return this.known.value;
  }

  private age(): number {
    return performance.now() - (this.known?.at ?? -Infinity);
  }

  private async refresh(): Promise<void> {
    const at = performance.now();
    try {
      this.known = { value: await within(LOAD_TIMEOUT_MS, this.load()), at };
      this.failedAt = undefined;
    } catch (error) {
      if (this.failedAt === undefined) log.warn({ err: error }, 'tokens cannot be checked');
      this.failedAt = performance.now();
    }
    this.loading = undefined;
  }
}
