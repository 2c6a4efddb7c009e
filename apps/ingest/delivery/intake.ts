import type { Reader } from '#formats';
import type { Delivery, Observation } from '#health';
import type { Batcher } from './batcher.js';
import { causeOf } from '../failures/cause.js';

/** One run of bytes for one reader: a file, a download, or a connection from start to end. */
export interface Input {
  /** The station, unless the settings or the content name one. */
  readonly defaultStation: string;
  readonly chunks: AsyncIterable<Uint8Array>;
  readonly live: boolean;
  /** How much of a live input was written before it was opened, and so says nothing of the station's delay. */
  readonly backlogBytes?: number;
}

/** Small enough that even a slice of gzip, which expands at most 1032 times, yields about one batch. */
const SLICE_BYTES = 4096;
const DELIVERY_OBSERVATIONS = 5000;

/** The input was good, but the sink did not take it. */
export class NotDurableError extends Error {}

/** Sees each delivery first, and may refuse it by throwing. */
export type Admission = (delivery: Delivery) => Delivery;

/** One input's way into a batcher. Reading runs ahead of publishing, and stops at the first failure. */
export class Intake {
  observations = 0;
  private pending = 0;
  private failure: NotDurableError | undefined;
  private onSettled: (() => void) | undefined;

  constructor(
    private readonly batcher: Batcher,
    private readonly admit: Admission,
  ) {}

  /** Decodes only once there is room, so that blocked inputs hold bytes rather than observations. */
  async offer(live: boolean, decode: () => readonly Delivery[]): Promise<void> {
    while (this.batcher.isFull(live)) await this.batcher.room();
    if (this.failure) throw this.failure;
    for (const delivery of decode()) if (delivery.observations.length > 0) this.add(this.admit(delivery));
  }

  /** Resolves once all of the input is durable. What came before a broken connection is still kept. */
  async read(input: Pick<Input, 'chunks' | 'live' | 'backlogBytes'>, reader: Reader): Promise<void> {
    let bytes = 0;
    const isLive = (): boolean => input.live && bytes >= (input.backlogBytes ?? 0);
    let broken: { readonly error: unknown } | undefined;
    try {
      for await (const chunk of endingAtError(input.chunks, (error) => (broken = { error }))) {
        await this.readChunk(chunk, reader, isLive());
        bytes += chunk.length;
      }
      await this.offer(isLive(), () => [{ receivedAt: Date.now(), live: isLive(), observations: reader.end() }]);
    } catch (error) {
      // The reader's complaint about a stream that broke off says less than the break does.
      broken ??= { error };
    }
    await this.durable();
    if (broken) throw broken.error;
  }

  async durable(): Promise<void> {
    if (this.pending > 0) await new Promise<void>((resolve) => (this.onSettled = resolve));
    if (this.failure) throw this.failure;
  }

  private async readChunk(chunk: Uint8Array, reader: Reader, live: boolean): Promise<void> {
    const receivedAt = Date.now();
    let offset = 0;
    let refusal: { readonly error: unknown } | undefined;
    const decode = (): Delivery[] => {
      const observations: Observation[] = [];
      try {
        while (offset < chunk.length && observations.length < DELIVERY_OBSERVATIONS) {
          for (const observation of reader.push(chunk.subarray(offset, (offset += SLICE_BYTES)))) {
            observations.push(observation);
          }
        }
      } catch (error) {
        refusal = { error };
      }
      return [{ receivedAt, live, observations }];
    };
    while (offset < chunk.length) {
      await this.offer(live, decode);
      if (refusal) throw refusal.error;
    }
  }

  private add(delivery: Delivery): void {
    this.observations += delivery.observations.length;
    this.pending++;
    const settle = (): void => {
      if (--this.pending === 0) this.onSettled?.();
    };
    this.batcher.add(delivery).then(settle, (error: unknown) => {
      this.failure ??= new NotDurableError(causeOf(error), { cause: error });
      settle();
    });
  }
}

async function* endingAtError(
  chunks: AsyncIterable<Uint8Array>,
  onError: (error: unknown) => void,
): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (error) {
    onError(error);
  }
}
