import { setImmediate as endOfTurn } from 'node:timers/promises';

/** One read at a time serves all who ask, yet nobody gets a result whose read began before they asked. */
export class SharedRead<T> {
  private running: Promise<unknown> = Promise.resolve();
  private next: Promise<T> | undefined;

  constructor(private readonly read: () => Promise<T>) {}

  get(): Promise<T> {
    if (this.next) return this.next;
    const next = this.running.then(async () => {
      // All the requests that arrived together join the same read.
      await endOfTurn();
      this.next = undefined;
      return this.read();
    });
    this.running = next.catch(() => undefined);
    return (this.next = next);
  }
}
