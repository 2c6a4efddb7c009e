import { setTimeout as sleep } from 'node:timers/promises';
import { fromUnixMs } from '#gps';
import { secondsToLull } from '#health';

/** Longer than it takes from one commit to the next while messages are waiting. */
const LULL_MS = 40;
const LONGEST_WAIT_MS = 1000;
/** A live commit of so many observations is a large network's burst, and another will follow within a slot. */
const BURST_OBSERVATIONS = 5000;
const NEXT_BURST_MS = { from: 4000, to: 7000 };

/**
 * The routines that read the whole constellation would double the time of a commit on the same thread. So they wait
 * while commits follow each other, and while a large network's burst is due.
 */
export class CommitLull {
  private commits = 0;
  private lastEndedAt = -Infinity;
  private lastBurstAt = -Infinity;

  async during<Result>(commit: () => Promise<Result>): Promise<Result> {
    this.commits++;
    try {
      return await commit();
    } finally {
      this.commits--;
      this.lastEndedAt = performance.now();
    }
  }

  /** Call it for each commit, with the number of its live observations. */
  noteLive(observations: number): void {
    if (observations >= BURST_OBSERVATIONS) this.lastBurstAt = performance.now();
  }

  /** Resolves at the next lull, or after a short while if there is none. */
  async wait(): Promise<void> {
    const until = performance.now() + LONGEST_WAIT_MS;
    while (this.isBusy() && performance.now() < until) await sleep(LULL_MS / 2);
  }

  private isBusy(): boolean {
    const now = performance.now();
    if (this.commits > 0 || now < this.lastEndedAt + LULL_MS) return true;
    const sinceBurst = now - this.lastBurstAt;
    return (
      sinceBurst > NEXT_BURST_MS.from && sinceBurst < NEXT_BURST_MS.to && secondsToLull(fromUnixMs(Date.now())) > 0
    );
  }
}
