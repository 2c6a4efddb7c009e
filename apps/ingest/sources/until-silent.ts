import type { Readable } from 'node:stream';

export class IdleError extends Error {
  constructor(idleMs: number) {
    super(`nothing received for ${idleMs / 1000} s`);
  }
}

interface Limits {
  readonly signal?: AbortSignal;
  readonly idleMs: number;
}

type Step = IteratorResult<Uint8Array, undefined>;

/**
 * A stream's bytes until it ends, falls silent or the service stops. The time that a chunk spends with its reader is
 * back-pressure, not silence.
 */
export function untilSilent(stream: Readable, limits: Limits): Chunks {
  return new Chunks(stream, limits);
}

/** Written out because thousands of stations each have one: generators would take twice the memory, and more time. */
export class Chunks implements AsyncIterableIterator<Uint8Array> {
  private timer: NodeJS.Timeout | undefined;
  private resolve: ((step: Step) => void) | undefined;
  private reject: ((error: unknown) => void) | undefined;
  private failure: unknown;
  private isClosed = false;

  constructor(
    private readonly stream: Readable,
    private readonly limits: Limits,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Step> {
    if (this.isClosed) return this.return();
    if (this.timer) this.timer.refresh();
    else this.open();
    return new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
      this.answer();
    });
  }

  return(): Promise<Step> {
    this.close();
    return Promise.resolve({ done: true, value: undefined });
  }

  /** The listener of the signal. */
  handleEvent(): void {
    this.stream.destroy(new Error('the service is stopping'));
  }

  private open(): void {
    const { stream, limits } = this;
    const answer = (error?: unknown): void => {
      if (error instanceof Error) this.failure ??= error;
      this.answer();
    };
    for (const event of ['readable', 'end', 'error', 'close']) stream.on(event, answer);
    this.timer = setTimeout(() => this.resolve && stream.destroy(new IdleError(limits.idleMs)), limits.idleMs);
    limits.signal?.addEventListener('abort', this);
    if (limits.signal?.aborted) this.handleEvent();
  }

  /** Settles the `next` that waits, if the stream has anything to tell. */
  private answer(): void {
    const { stream, resolve, reject } = this;
    if (!resolve || !reject) return;
    const chunk = stream.destroyed ? null : (stream.read() as Uint8Array | null);
    const failure = stream.errored ?? this.failure;
    if (chunk === null && !failure && !stream.destroyed && !stream.readableEnded) return;
    this.resolve = this.reject = undefined;
    if (chunk !== null) return resolve({ done: false, value: chunk });
    this.close();
    if (failure || !stream.readableEnded) reject(failure ?? new Error('the connection closed before its end'));
    else resolve({ done: true, value: undefined });
  }

  private close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.limits.signal?.removeEventListener('abort', this);
    this.stream.destroy();
  }
}
