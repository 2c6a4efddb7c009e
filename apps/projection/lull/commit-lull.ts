import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';

/** Longer than it takes from one commit to the next while messages are waiting. */
const LULL_MS = 40;
const LONGEST_WAIT_MS = 400;

/**
 * A slot's frames come in a burst of several commits, and the first wakes the routines that read the whole
 * constellation. On the same thread they would double the time of the others, so they wait for the burst to end.
 */
@Injectable()
export class CommitLull {
  private commits = 0;
  private lastEndedAt = -Infinity;

  async during<Result>(commit: () => Promise<Result>): Promise<Result> {
    this.commits++;
    try {
      return await commit();
    } finally {
      this.commits--;
      this.lastEndedAt = performance.now();
    }
  }

  /** Resolves at the next lull, or after a short while if there is none. */
  async wait(): Promise<void> {
    const until = performance.now() + LONGEST_WAIT_MS;
    while (this.isBusy() && performance.now() < until) await sleep(LULL_MS / 2);
  }

  private isBusy(): boolean {
    return this.commits > 0 || performance.now() < this.lastEndedAt + LULL_MS;
  }
}
