import { setTimeout as sleep } from 'node:timers/promises';
import type { Delivery } from '#health';
import { type DeliverySink, halves, sizeOf } from '#messaging';
import { isRefusedContent } from '#service';
import type { LiveTraffic } from './live-traffic.js';

export const MAX_BATCH_OBSERVATIONS = 50_000;
/** Live data that comes while so much is committed waits some 100 ms for the projection's lock. */
const BULK_BESIDE_LIVE = 2000;
/** Some fifty stations' frames of one slot, of which one in fifteen is distinct. */
const WORTH_SENDING = 1000;
const GATHER_STEP_MS = 10;
/** Bulk data is still arriving while its pieces are no further apart than this. */
const BULK_GAP_MS = 3;
const LONGEST_FILL_MS = 300;

export interface BatcherOptions {
  /**
   * Live data waits up to so long while more keeps coming. Stations all send at the end of a slot, and a commit of the
   * first few takes nearly as long as one of them all, which would then have to wait for it.
   */
  readonly burstMs?: number;
  /**
   * Live data that trickles in is published this often: a small batch waits so long after another small one. So neither
   * the first after a pause waits, nor the end of a large burst.
   */
  readonly gatherMs?: number;
  /** While it flows, bulk data goes in small batches, and between those of live data. */
  readonly traffic?: LiveTraffic;
}

interface Waiting {
  readonly delivery: Delivery;
  resolve(): void;
  reject(error: unknown): void;
}

class Lane {
  private readonly waiting: Waiting[] = [];
  observations = 0;

  add(entry: Waiting): void {
    this.waiting.push(entry);
    this.observations += sizeOf(entry.delivery);
  }

  /** Deliveries stay whole, so the last one taken may pass the count. */
  take(observations: number): Waiting[] {
    const left = Math.max(0, this.observations - observations);
    let count = 0;
    while (this.observations > left) this.observations -= sizeOf(this.waiting[count++].delivery);
    return this.waiting.splice(0, count);
  }
}

/**
 * Group commit: one publish is in flight, and whatever arrives meanwhile makes the next. Live deliveries have a lane of
 * their own and go first, so that an import does not hold back an alarm.
 */
export class Batcher {
  private readonly live = new Lane();
  private readonly bulk = new Lane();
  private publishing = false;
  private readonly blocked: (() => void)[] = [];
  private gatherUntil = 0;
  /** When the oldest live delivery that waits was added. */
  private liveSince = 0;

  constructor(
    private readonly sink: DeliverySink,
    private readonly batchSize = MAX_BATCH_OBSERVATIONS,
    private readonly options: BatcherOptions = {},
  ) {}

  /** To keep memory bounded, wait for `room` while this holds, and then decode and `add` in one step. */
  isFull(live: boolean): boolean {
    return (live ? this.live : this.bulk).observations >= this.batchSize;
  }

  room(): Promise<void> {
    return new Promise((resolve) => this.blocked.push(resolve));
  }

  /** Resolves once the delivery is durable. */
  add(delivery: Delivery): Promise<void> {
    if (sizeOf(delivery) === 0) return Promise.resolve();
    if (delivery.live && this.live.observations === 0) this.liveSince = performance.now();
    const durable = new Promise<void>((resolve, reject) => {
      (delivery.live ? this.live : this.bulk).add({ delivery, resolve, reject });
      if (!this.publishing) void this.publishAll();
    });
    if (delivery.live) this.options.traffic?.follow(durable);
    return durable;
  }

  private async publishAll(): Promise<void> {
    const { burstMs = 0, gatherMs = 0, traffic } = this.options;
    this.publishing = true;
    do {
      // Sockets that became readable in the same turn of the event loop share a batch.
      await new Promise(setImmediate);
      await this.letBulkFill();
      await traffic?.makeWay(() => this.live.observations > 0);
      await this.endOfBurst(this.liveSince + burstMs);
      while (this.hasLittle() && performance.now() < this.gatherUntil) await sleep(GATHER_STEP_MS);
      this.gatherUntil = this.hasLittle() ? performance.now() + gatherMs : 0;
      const batch = this.takeBatch();
      for (const wake of this.blocked.splice(0)) wake();
      await this.publish(batch);
    } while (this.live.observations + this.bulk.observations > 0);
    this.publishing = false;
  }

  private async endOfBurst(until: number): Promise<void> {
    await whileGrowing(this.live, GATHER_STEP_MS, () => !this.isFull(true) && performance.now() < until);
  }

  /** A commit costs much the same for a file's first piece as for the whole file. */
  private async letBulkFill(): Promise<void> {
    const [{ live, bulk }, until] = [this, performance.now() + LONGEST_FILL_MS];
    const mayWait = (): boolean =>
      live.observations === 0 && bulk.observations < this.bulkRoom() && performance.now() < until;
    await whileGrowing(bulk, BULK_GAP_MS, mayWait);
  }

  private bulkRoom(): number {
    return this.options.traffic?.isFlowing ? BULK_BESIDE_LIVE : this.batchSize;
  }

  private hasLittle(): boolean {
    return this.bulk.observations === 0 && this.live.observations < WORTH_SENDING;
  }

  /** A batch that the database refuses for its content is halved, until only the deliveries at fault fail. */
  private async publish(batch: readonly Waiting[]): Promise<void> {
    try {
      await this.sink.publish(batch.map(({ delivery }) => delivery));
      for (const entry of batch) entry.resolve();
    } catch (error) {
      if (batch.length === 1 || !isRefusedContent(error)) return batch.forEach((entry) => entry.reject(error));
      for (const half of halves(batch)) await this.publish(half);
    }
  }

  private takeBatch(): Waiting[] {
    const bulkShare = Math.max(1, this.bulkRoom() - this.live.observations);
    return this.live.take(this.batchSize).concat(this.bulk.take(bulkShare));
  }
}

async function whileGrowing(lane: Lane, stepMs: number, mayWait: () => boolean): Promise<void> {
  for (let seen = 0; lane.observations > seen && mayWait();) {
    seen = lane.observations;
    await sleep(stepMs);
    // After a long pause of ours, as for garbage collection, timers run before the sockets are read.
    await new Promise(setImmediate);
  }
}
