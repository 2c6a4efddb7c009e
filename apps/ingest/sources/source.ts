import type { ReadSummary } from '#formats';
import { pause } from '#service/waiting';
import type { Input } from '../delivery/intake.js';
import { Backoff } from '../failures/backoff.js';
import { causeOf } from '../failures/cause.js';

/** What a running source is given. */
export interface SourceContext {
  readonly signal: AbortSignal;
  readonly idleMs: number;
  /** Resolves once all of the input is durable. */
  read(input: Input): Promise<ReadSummary>;
  setConnected(connected: boolean): void;
  warn(message: string): void;
}

/** What came of a file that was read once. */
export type FileOutcome =
  | { readonly name: string; readonly summary: ReadSummary; readonly error?: undefined }
  | { readonly name: string; readonly summary?: undefined; readonly error: string };

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 30_000;
/** An attempt that lasted this long has paced itself. */
const STEADY_MS = 10_000;

/** Opens the input again whenever it fails or ends, until the service stops. */
export async function reconnecting(context: SourceContext, open: () => Promise<Input>): Promise<void> {
  const backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
  while (!context.signal.aborted) {
    const startedAt = performance.now();
    let cause = 'the stream ended';
    try {
      const input = await open();
      context.setConnected(true);
      await context.read(input);
      backoff.reset();
    } catch (error) {
      cause = causeOf(error);
    }
    context.setConnected(false);
    if (context.signal.aborted) return;
    if (performance.now() - startedAt > STEADY_MS) backoff.reset();
    const waitMs = backoff.nextMs();
    context.warn(`${cause}; trying again in ${(waitMs / 1000).toFixed(1)} s`);
    await pause(waitMs, context.signal);
  }
}
