import { setTimeout as sleep } from 'node:timers/promises';
import { fromUnixMs } from '#gps';
import { secondsToLull } from '#health';
import type { DeliverySink } from '#messaging';

/** A few slots: until then more live data is expected. */
const FLOWING_MS = 20_000;
/** Bulk data gets a turn at least this often, however busy the live stations keep the destination. */
const LONGEST_WAIT_MS = 500;
const STEP_MS = 10;

/** What the batchers of one destination know of each other's live data, so that bulk data can make way for it. */
export class LiveTraffic {
  private underWay = 0;
  private lastAt = -Infinity;

  constructor(
    private readonly destination: Pick<DeliverySink, 'caughtUp'> = {},
    private readonly untilLull = (): number => secondsToLull(fromUnixMs(Date.now())),
  ) {}

  get isFlowing(): boolean {
    return this.underWay > 0 || performance.now() < this.lastAt + FLOWING_MS;
  }

  /** Call it when live data begins to wait, with a promise that it is durable. */
  follow(durable: Promise<void>): void {
    this.underWay++;
    durable.then(this.settle, this.settle);
  }

  /**
   * Resolves once no live data is under way or about to come, and nothing is queued that it would have to wait behind, or
   * as soon as `hasOwn` says that the caller has live data to publish.
   */
  async makeWay(hasOwn: () => boolean): Promise<void> {
    if (!this.isFlowing || hasOwn()) return;
    await this.lull(hasOwn);
    let queued: Promise<void> | undefined = this.destination.caughtUp?.().then(() => void (queued = undefined));
    while (queued && !hasOwn()) await sleep(STEP_MS);
    const until = performance.now() + LONGEST_WAIT_MS;
    while (this.underWay > 0 && !hasOwn() && performance.now() < until) await sleep(STEP_MS);
    await this.lull(hasOwn);
  }

  private async lull(hasOwn: () => boolean): Promise<void> {
    const until = performance.now() + 1000 * this.untilLull();
    while (!hasOwn() && this.untilLull() > 0 && performance.now() < until) await sleep(STEP_MS);
  }

  private readonly settle = (): void => {
    this.underWay--;
    this.lastAt = performance.now();
  };
}
