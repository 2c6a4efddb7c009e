import type { Logger } from 'pino';
import type { Delivery } from '#health';
import { type DeliverySink, encodeDeliveriesInTurns, sizeOf } from '#messaging';
import { inTurn } from '#service/turns';
import { pause, within } from '#service/waiting';
import { Backoff } from '../failures/backoff.js';
import { causeOf } from '../failures/cause.js';
import { RefusedError } from '../failures/refused.js';
import { type Segment, type Spool, SpoolFullError } from './spool.js';
import { decodeEach } from './wire-lines.js';

/** Small enough that a live batch is not kept waiting long for the projection's lock. */
const DRAIN_OBSERVATIONS = 10_000;
const RETRY_MS = 500;
const LONGEST_RETRY_MS = 5000;
const SLOWEST_PUBLISH_MS = 120_000;
const STOP_GRACE_MS = 3000;
const REMINDER_MS = 60_000;

/** Publishes to the destination while that answers, and otherwise to the spool, which drains beside the live data. */
export class SpoolingSink implements DeliverySink {
  /** Why the spool takes no more, while it does not. */
  fullBecause: string | undefined;
  private reachable = true;
  private probing = false;
  private readonly stopping = new AbortController();
  private readonly graceOver = new AbortController();
  private readonly draining: Promise<void>;
  private readonly saidAt = new Map<string, number>();

  /** A publish that takes longer than `patienceMs` counts as failed. */
  constructor(
    private readonly destination: DeliverySink,
    private readonly spool: Spool,
    private readonly patienceMs: number,
    private readonly log: Logger,
  ) {
    this.draining = this.drain();
  }

  /** Throws SpoolFullError if neither the destination nor the spool takes the deliveries. */
  async publish(deliveries: readonly Delivery[]): Promise<void> {
    if (this.reachable) {
      try {
        await within(this.patienceMs, this.destination.publish(deliveries), this.graceOver.signal);
        return;
      } catch (error) {
        if (error instanceof RefusedError) return this.toDisk(() => this.keepRefused(error, this.isStopping()));
        if (this.reachable) this.log.warn(`Cannot deliver (${causeOf(error)}); spooling to disk`);
        this.reachable = false;
      }
    } else {
      void this.probe(deliveries);
    }
    const messages = await encodeDeliveriesInTurns(deliveries);
    await this.toDisk(() => this.spool.append(messages, { pastLimit: this.isStopping() }));
  }

  /** For sources, which cannot be told to come back later: a full spool holds them up instead. */
  async publishWhenPossible(deliveries: readonly Delivery[]): Promise<void> {
    for (;;) {
      const lastChance = this.isStopping();
      try {
        return await this.publish(deliveries);
      } catch (error) {
        if (!(error instanceof SpoolFullError)) throw error;
        if (lastChance) {
          this.log.error(`Stopping with observations that could not be kept: ${error.message}`);
          throw error;
        }
        await pause(2 * RETRY_MS, this.stopping.signal);
      }
    }
  }

  /** From now on what is held in memory gets a short while to arrive, and is otherwise spooled whatever the limit. */
  beginStopping(): void {
    this.stopping.abort();
    setTimeout(() => this.graceOver.abort(), STOP_GRACE_MS).unref();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.graceOver.abort();
    await this.draining;
    await this.spool.close();
  }

  private isStopping(): boolean {
    return this.stopping.signal.aborted;
  }

  private async toDisk(write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch (error) {
      this.fullBecause =
        error instanceof SpoolFullError ? error.message : `the spool cannot be written: ${causeOf(error)}`;
      this.remind('full', `No more input is accepted: ${this.fullBecause}`);
      throw new SpoolFullError(this.fullBecause);
    }
  }

  /** Sends a copy of what is being spooled, so that live data flows again even if the backlog cannot. */
  private async probe(deliveries: readonly Delivery[]): Promise<void> {
    if (this.probing || this.isStopping()) return;
    this.probing = true;
    try {
      await within(3 * this.patienceMs, this.destination.publish(deliveries), this.graceOver.signal);
      this.answered();
    } catch (error) {
      if (error instanceof RefusedError) this.answered();
      else await pause(RETRY_MS, this.stopping.signal);
    }
    this.probing = false;
  }

  private answered(): void {
    if (!this.reachable) this.log.info(`Delivering again, with ${this.spool.bytes} bytes to drain from the spool`);
    this.reachable = true;
  }

  private async keepRefused({ message, forNow, forGood }: RefusedError, pastLimit: boolean): Promise<void> {
    if (forGood.length > 0) await this.setAside(forGood, message);
    if (forNow.length === 0) return;
    this.remind('refused', `Keeping in the spool what the server refuses: ${message}`);
    await this.spool.append(forNow, { pastLimit });
  }

  private async setAside(lines: readonly Uint8Array[], cause: string): Promise<void> {
    await this.spool.setAside(lines);
    this.remind('set aside', `Set aside in ${this.spool.rejectedPath}: ${cause}`);
  }

  private async drain(): Promise<void> {
    const backoff = new Backoff(RETRY_MS, LONGEST_RETRY_MS);
    // Each failure moves on by one segment, so that one which can never be delivered does not block the rest.
    let failures = 0;
    while (!this.isStopping()) {
      try {
        const segments = this.spool.bytes > 0 ? await this.spool.segments(this.reachable) : [];
        const first = failures % Math.max(1, segments.length);
        let refused = false;
        for (const segment of [...segments.slice(first), ...segments.slice(0, first)]) {
          if (this.isStopping()) return;
          refused = (await this.drainSegment(segment)) || refused;
        }
        failures = 0;
        if (!refused) backoff.reset();
        if (this.spool.bytes === 0 && this.reachable) this.fullBecause = undefined;
        if (segments.length > 0 && this.spool.bytes === 0) this.log.info('The spool is drained');
        await pause(refused ? backoff.nextMs() : RETRY_MS / 2, this.stopping.signal);
      } catch (error) {
        failures++;
        if (!this.isStopping())
          this.remind('backlog', `${this.spool.bytes} bytes wait in the spool: ${causeOf(error)}`);
        await pause(backoff.nextMs(), this.stopping.signal);
      }
    }
  }

  /** Returns whether some of it was refused for now, and so went back into the spool. */
  private async drainSegment(segment: Segment): Promise<boolean> {
    const { messages, unreadable } = await this.spool.read(segment);
    const refusals: RefusedError[] = [];
    for await (const batch of batchesOf(messages, unreadable)) {
      try {
        await within(SLOWEST_PUBLISH_MS, this.destination.publish(batch), this.stopping.signal);
      } catch (error) {
        if (!(error instanceof RefusedError)) throw error;
        refusals.push(error);
      }
      this.answered();
    }
    for (const refusal of refusals) await this.keepRefused(refusal, true);
    if (unreadable.length > 0)
      await this.setAside(unreadable, `${unreadable.length} unreadable lines of ${segment.path}`);
    await this.spool.remove(segment);
    const refused = refusals.some(({ forNow }) => forNow.length > 0);
    if (!refused) this.fullBecause = undefined;
    return refused;
  }

  private remind(topic: string, message: string): void {
    if (performance.now() - (this.saidAt.get(topic) ?? -Infinity) < REMINDER_MS) return;
    this.saidAt.set(topic, performance.now());
    this.log.error(message);
  }
}

async function* batchesOf(messages: readonly Buffer[], unreadable: Buffer[]): AsyncGenerator<Delivery[]> {
  let batch: Delivery[] = [];
  let count = 0;
  for (const message of messages) {
    for (const delivery of await inTurn(() => [...decodeEach([message], unreadable)].flat())) {
      batch.push(delivery);
      count += sizeOf(delivery);
    }
    if (count >= DRAIN_OBSERVATIONS) {
      yield batch;
      batch = [];
      count = 0;
    }
  }
  if (count > 0) yield batch;
}
