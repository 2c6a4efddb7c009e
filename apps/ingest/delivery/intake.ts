import type { ReadOptions } from '#formats';
import type { Delivery } from '#health';
import { sizeOf, sizeOfPart } from '#messaging';
import type { RangedDelivery, RangingInput } from '#ranging';
import { inTurn, runIfInTurn, turnIsOver } from '#service/turns';
import type { Batcher } from './batcher.js';
import { Decoding } from './decoding.js';
import type { InputReader } from './input-reader.js';
import type { DeliveryListener } from './lane.js';
import { causeOf } from '../failures/cause.js';

/** One run of bytes for one reader: a file, a download, or a connection from start to end. */
export interface Input {
  /** The station, unless the settings or the content name one. */
  readonly defaultStation: string;
  readonly chunks: AsyncIterable<Uint8Array>;
  readonly live: boolean;
  /** A whole file, which `defaultStation` is named after. */
  readonly isFile?: boolean;
  /** How much of a live input was written before it was opened, and so says nothing of the station's delay. */
  readonly backlogBytes?: number;
}

const DELIVERY_OBSERVATIONS = 5000;

/** The input was good, but the sink did not take it. */
export class NotDurableError extends Error {}

/** Sees each delivery first, and may refuse it by throwing. */
export type Admission = (delivery: RangedDelivery) => RangedDelivery;

/** One input's way into a batcher. Reading runs ahead of publishing, and stops at the first failure. */
export class Intake {
  /** When it last gave anything, in Unix milliseconds. */
  lastDataAt: number | undefined;
  private pending = 0;
  private readonly heldRanging: RangingInput[] = [];
  private heldRangingSize = 0;
  private failure: NotDurableError | undefined;
  private onSettled: (() => void) | undefined;

  constructor(
    private readonly batcher: Batcher,
    private readonly admit: Admission,
  ) {}

  /** For the options of this input's reader. What it is given waits for `withRanging`. */
  readonly ranging: ReadOptions['ranging'] = (input) => {
    this.heldRanging.push(input);
    this.heldRangingSize += sizeOfPart(input);
  };

  withRanging(delivery: Delivery): RangedDelivery {
    this.heldRangingSize = 0;
    return this.heldRanging.length === 0 ? delivery : { ...delivery, ranging: this.heldRanging.splice(0) };
  }

  /** For chunks that are known to end. Until they do, a batch waits a little for them rather than go half empty. */
  async *expecting(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const ended = this.batcher.expectBulk();
    try {
      yield* chunks;
    } finally {
      ended();
    }
  }

  /** Decodes only once there is room, so that blocked inputs hold bytes rather than observations. */
  async offer(live: boolean, decode: () => readonly Delivery[]): Promise<void> {
    while (!(await inTurn(() => this.addIfRoom(live, decode)))) await this.batcher.room(live);
  }

  /** Resolves once all of the input is durable. What came before a broken connection is still kept. */
  async read(input: Pick<Input, 'chunks' | 'live' | 'backlogBytes'>, reader: InputReader): Promise<void> {
    const chunks = input.chunks[Symbol.asyncIterator]();
    let bytes = 0;
    const isLive = (): boolean => input.live && bytes >= (input.backlogBytes ?? 0);
    let broken: { readonly error: unknown } | undefined;
    // In a function of its own, a chunk and its observations are let go while the station is waited for.
    const takeChunk = ({ done, value }: IteratorResult<Uint8Array, unknown>): Promise<true> | boolean => {
      if (done) return false;
      const live = isLive();
      bytes += value.length;
      const decoding = new Decoding(reader, value, live);
      // A receiver's slot is read in one step.
      if (live) runIfInTurn(() => this.takeStep(decoding), true);
      return (decoding.isDone && !decoding.refusal) || this.take(decoding);
    };
    const endAt = (error: unknown): false => {
      broken = { error };
      return false;
    };
    try {
      while (await chunks.next().then(takeChunk, endAt));
      await this.take(new Decoding(reader, undefined, isLive()));
      const contents = broken ? undefined : reader.contents?.();
      if (contents)
        await this.offer(false, () => [{ receivedAt: Date.now(), live: false, observations: [], contents }]);
    } catch (error) {
      // The reader's complaint about a stream that broke off says less than the break does.
      broken ??= { error };
      await chunks.return?.().catch(() => undefined);
    }
    this.batcher.noteEnd();
    await this.durable();
    if (broken) throw broken.error;
  }

  async durable(): Promise<void> {
    if (this.pending > 0) await new Promise<void>((resolve) => (this.onSettled = resolve));
    if (this.failure) throw this.failure;
  }

  private async take(decoding: Decoding): Promise<true> {
    const { live } = decoding;
    while (!decoding.isDone) {
      // A chunk that needs more than one step is no receiver's slot.
      if (this.batcher.isFull(live)) await this.batcher.room(live);
      else await inTurn(() => this.takeStep(decoding), live && !decoding.hasBegun);
    }
    if (decoding.refusal) throw decoding.refusal.error;
    return true;
  }

  private takeStep(decoding: Decoding): void {
    const { live, receivedAt } = decoding;
    const goesOn = (count: number): boolean => count + this.heldRangingSize < DELIVERY_OBSERVATIONS && !turnIsOver();
    this.addIfRoom(live, () => [this.withRanging({ receivedAt, live, observations: decoding.next(goesOn) })]);
  }

  private addIfRoom(live: boolean, decode: () => readonly Delivery[]): boolean {
    if (this.batcher.isFull(live)) return false;
    if (this.failure) throw this.failure;
    for (const delivery of decode()) if (sizeOf(delivery) > 0) this.add(this.admit(delivery));
    return true;
  }

  private add(delivery: Delivery): void {
    this.lastDataAt = delivery.receivedAt;
    this.pending++;
    this.batcher.submit(delivery, this.listener);
  }

  private readonly listener: DeliveryListener = {
    resolve: () => {
      if (--this.pending === 0) this.onSettled?.();
    },
    reject: (error) => {
      this.failure ??= new NotDurableError(causeOf(error), { cause: error });
      this.listener.resolve();
    },
  };
}
