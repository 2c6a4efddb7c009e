import { setTimeout as sleep } from 'node:timers/promises';
import { FramePool } from '#health';
import { type DeliverySink, halves, sizeOf } from '#messaging';
import type { RangedDelivery } from '#ranging';
import { isRefusedContent } from '#service/database-errors';
import { Lane, type DeliveryListener, type Waiting } from './lane.js';
import type { LiveTraffic } from './live-traffic.js';

export const MAX_BATCH_OBSERVATIONS = 50_000;
/**
 * The time and memory of a commit follow its distinct frames, so a batch of many stations' files holds more observations.
 * Another station's copy of a frame takes a small part of the time and memory of the first.
 */
const REPEATS_AS_ONE = 10;
/** Live data that comes while so much is committed waits some 100 ms for the projection's lock. */
const BULK_BESIDE_LIVE = 2000;
/** Some fifty stations' frames of one slot, of which one in fifteen is distinct. */
const WORTH_SENDING = 1000;
/** The epochs of some 300 stations, which keep the projection's lock about as long as BULK_BESIDE_LIVE. */
const RANGES_AT_ONCE = 3500;
/** However busy the frames keep it, pseudoranges wait no longer than this for a batch of their own. */
const LONGEST_RANGES_WAIT_MS = 3000;
const GATHER_STEP_MS = 10;
/** Bulk data is still arriving while its pieces are no further apart than this. */
const BULK_GAP_MS = 3;
const LONGEST_FILL_MS = 600;

export interface BatcherOptions {
  /**
   * Live data waits up to so long while more keeps coming. Stations all send at the end of a slot, and a commit of the
   * first few takes nearly as long as one of them all, which would then have to wait for it. While it comes as
   * fast as it can be read, it waits three times as long.
   */
  readonly burstMs?: number;
  /**
   * Live data that trickles in is published this often: a small batch waits so long after another small one. So neither
   * the first after a pause waits, nor the end of a large burst.
   */
  readonly gatherMs?: number;
  /** While it flows, bulk data goes in small batches, and between those of live data. */
  readonly traffic?: LiveTraffic;
  /** How many live observations may wait and be in flight together. They share their frames, so they take less memory. */
  readonly liveRoom?: number;
}

/**
 * Group commit: one publish is in flight, and whatever arrives meanwhile makes the next. Live deliveries have a lane of
 * their own and go first, so that an import does not hold back an alarm. Nor do a large network's pseudoranges,
 * which take longer to judge than its frames and raise nothing before the third epoch: they come second.
 */
export class Batcher {
  private readonly live = new Lane();
  private readonly ranges = new Lane();
  private readonly bulk = new Lane();
  private pool = new FramePool();
  private publishing = false;
  private blocked: Promise<void> | undefined;
  private unblock: (() => void) | undefined;
  private gatherUntil = 0;
  private liveInFlight = 0;
  private bulkSenders = 0;
  private mayBulkGoOn = false;

  constructor(
    private readonly sink: DeliverySink,
    private readonly batchSize = MAX_BATCH_OBSERVATIONS,
    private readonly options: BatcherOptions = {},
  ) {}

  /** To keep memory bounded, wait for `room` while this holds, and then decode and `add` in one step. */
  isFull(live: boolean): boolean {
    if (!live) return this.bulk.observations >= this.batchSize;
    const room =
      this.options.liveRoom === undefined
        ? this.batchSize
        : Math.max(this.options.liveRoom - this.liveInFlight, this.batchSize / 2);
    return this.live.observations >= room || this.ranges.observations >= this.batchSize;
  }

  /** Resolves when there may be room. Others may have taken it by then. */
  room(live: boolean): Promise<void> {
    if (!this.isFull(live)) return Promise.resolve();
    return (this.blocked ??= new Promise((resolve) => (this.unblock = resolve)));
  }

  /** Resolves once the delivery is durable. */
  add(delivery: RangedDelivery): Promise<void> {
    return new Promise((resolve, reject) => this.submit(delivery, { resolve, reject }));
  }

  /** The same without a promise, of which a large network would have thousands waiting in every slot. */
  submit(delivery: RangedDelivery, listener: DeliveryListener): void {
    if (!delivery.live) return this.enterBulk(delivery, listener);
    const { receivedAt, live, observations, contents, ranging } = delivery;
    if (!ranging || contents || !this.options.traffic)
      return this.enter(this.live, this.pool.add(delivery).pooled, listener);
    const ofBoth = listenerOfTwo(listener);
    this.enter(this.live, this.pool.add({ receivedAt, live, observations }).pooled, ofBoth);
    this.enter(this.ranges, { receivedAt, live, observations: [], ranging }, ofBoth);
  }

  /** Says that an input has been read to its end, so that a batch does not wait for more of it. */
  noteEnd(): void {
    this.mayBulkGoOn = false;
  }

  /** Says that bulk data is on its way, until the function that it returns is called, once. */
  expectBulk(): () => void {
    this.bulkSenders++;
    return () => void this.bulkSenders--;
  }

  private enterBulk(delivery: RangedDelivery, listener: DeliveryListener): void {
    this.mayBulkGoOn = true;
    // Beside live data a batch is kept small, and would be gone before most repeats came.
    if (this.options.traffic?.isFlowing) return this.enter(this.bulk, delivery, listener);
    const { pooled, repeats } = this.pool.add(delivery);
    this.enter(this.bulk, pooled, listener, bulkSize(sizeOf(pooled) - repeats, repeats));
  }

  private enter(lane: Lane, delivery: RangedDelivery, listener: DeliveryListener, size = sizeOf(delivery)): void {
    if (size === 0) return listener.resolve();
    const { traffic } = this.options;
    const isFollowed = traffic && lane === this.live && lane.observations === 0;
    lane.add({ delivery, size, listener: isFollowed ? followed(listener, traffic) : listener });
    if (!this.publishing) void this.publishAll();
  }

  private async publishAll(): Promise<void> {
    const { burstMs = 0, gatherMs = 0, traffic } = this.options;
    this.publishing = true;
    do {
      // Sockets that became readable in the same turn of the event loop share a batch.
      await new Promise(setImmediate);
      await this.letBulkFill();
      await traffic?.makeWay(() => this.live.observations > 0 || this.takesAllRanges());
      await this.endOfBurst(burstMs);
      while (this.hasLittle() && performance.now() < this.gatherUntil) await sleep(GATHER_STEP_MS);
      this.gatherUntil = this.hasLittle() ? performance.now() + gatherMs : 0;
      this.liveInFlight = Math.min(this.live.observations, this.liveBatchSize);
      const batch = this.takeBatch();
      this.wakeBlocked();
      const published = this.publish(batch);
      if (batch.some(({ delivery }) => delivery.live)) traffic?.follow(published);
      await published;
      this.liveInFlight = 0;
      this.wakeBlocked();
    } while (this.live.observations + this.ranges.observations + this.bulk.observations > 0);
    this.publishing = false;
  }

  private wakeBlocked(): void {
    this.unblock?.();
    this.blocked = this.unblock = undefined;
  }

  private async endOfBurst(burstMs: number): Promise<void> {
    const { live } = this;
    await whileGrowing(live, GATHER_STEP_MS, (growth) => {
      const patience = growth < WORTH_SENDING ? burstMs : 3 * burstMs;
      return !this.isFull(true) && performance.now() < live.since + patience;
    });
  }

  /** A commit costs much the same for a file's first piece as for the whole file. */
  private async letBulkFill(): Promise<void> {
    const [{ live, bulk }, until] = [this, performance.now() + LONGEST_FILL_MS];
    const mayWait = (): boolean =>
      live.observations === 0 && bulk.observations < this.bulkRoom() && performance.now() < until;
    while (this.bulkSenders > 0 && bulk.observations > 0 && mayWait()) await sleep(1);
    await whileGrowing(bulk, BULK_GAP_MS, () => this.mayBulkGoOn && mayWait());
  }

  private get liveBatchSize(): number {
    return this.options.liveRoom ?? this.batchSize;
  }

  private bulkRoom(): number {
    return this.options.traffic?.isFlowing ? BULK_BESIDE_LIVE : this.batchSize;
  }

  private hasLittle(): boolean {
    return this.bulk.observations === 0 && this.live.observations + this.ranges.observations < WORTH_SENDING;
  }

  /** A batch that the database refuses for its content is halved, until only the deliveries at fault fail. */
  private async publish(batch: readonly Waiting[]): Promise<void> {
    try {
      await this.sink.publish(batch.map(({ delivery }) => delivery));
      for (const entry of batch) entry.listener.resolve();
    } catch (error) {
      if (batch.length === 1 || !isRefusedContent(error)) return batch.forEach((entry) => entry.listener.reject(error));
      for (const half of halves(batch)) await this.publish(half);
    }
  }

  private takeBatch(): Waiting[] {
    this.pool = new FramePool();
    const bulkShare = Math.max(1, this.bulkRoom() - this.live.observations);
    const rangesShare = this.takesAllRanges() ? this.batchSize : this.live.observations > 0 ? 0 : RANGES_AT_ONCE;
    return this.live.take(this.liveBatchSize).concat(this.ranges.take(rangesShare), this.bulk.take(bulkShare));
  }

  /** They are too few to delay anything, or can wait no longer. */
  private takesAllRanges(): boolean {
    const { observations, since } = this.ranges;
    if (observations === 0) return false;
    return (
      observations < WORTH_SENDING ||
      observations >= this.batchSize ||
      performance.now() > since + LONGEST_RANGES_WAIT_MS
    );
  }
}

/** How much of a batch some observations take, with further copies of the frames among them. */
export function bulkSize(distinct: number, repeats: number): number {
  return distinct + Math.ceil(repeats / REPEATS_AS_ONE);
}

/** For a delivery in two parts. It tells once both are settled. */
function listenerOfTwo(listener: DeliveryListener): DeliveryListener {
  let left = 2;
  let failure: { readonly error: unknown } | undefined;
  const resolve = (): void => {
    if (--left > 0) return;
    if (failure) listener.reject(failure.error);
    else listener.resolve();
  };
  const reject = (error: unknown): void => {
    failure ??= { error };
    resolve();
  };
  return { resolve, reject };
}

/** Lets `traffic` know for how long the delivery is under way. */
function followed(listener: DeliveryListener, traffic: LiveTraffic): DeliveryListener {
  let told = listener;
  const durable = new Promise<void>((resolve, reject) => (told = { resolve, reject }));
  durable.then(listener.resolve, listener.reject);
  traffic.follow(durable);
  return told;
}

async function whileGrowing(lane: Lane, stepMs: number, mayWait: (growth: number) => boolean): Promise<void> {
  for (let seen = 0; lane.observations > seen && mayWait(lane.observations - seen);) {
    seen = lane.observations;
    await sleep(stepMs);
    // After a long pause of ours, as for garbage collection, timers run before the sockets are read.
    await new Promise(setImmediate);
  }
}
