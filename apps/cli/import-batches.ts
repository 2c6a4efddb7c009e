import type { Delivery } from '#health';
import { FramePacker, sizeOf } from '#messaging';
import type { RangedDelivery, RangingInput } from '#ranging';
import { bulkSize, MAX_BATCH_OBSERVATIONS } from '../ingest/delivery/batcher.js';

/** With the delivery that passes it, this fits one commit of the server's. */
const BATCH_OBSERVATIONS = 0.94 * MAX_BATCH_OBSERVATIONS;
/** A pipe that pauses has its data sent all the same. */
const LONGEST_WAIT_MS = 2000;

/** What one request is to carry. */
export interface ImportBatch {
  readonly packed: readonly Buffer[];
  readonly deliveries: readonly RangedDelivery[];
}

/** Gathers what an import reads into batches. The next is read and packed while the server commits the one before. */
export class ImportBatches {
  private packer = new FramePacker();
  private deliveries: RangedDelivery[] = [];
  private readonly heldRanging: RangingInput[] = [];
  private size = 0;
  /** Undefined until the first batch, which goes at once to give the server work. */
  private lastSent: Promise<void> | undefined;
  private sentBefore: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly send: (batch: ImportBatch) => Promise<void>) {}

  /** For the options of the readers. What it is given goes with the next `add`. */
  readonly ranging = (input: RangingInput): void => void this.heldRanging.push(input);

  /** Waits while a batch cannot go yet, and throws if an earlier one has failed. */
  async add({ observations, contents }: Pick<Delivery, 'observations' | 'contents'>): Promise<void> {
    const [others, ranging] = [this.packer.take(observations), this.heldRanging.splice(0)];
    const delivery = { receivedAt: Date.now(), live: false, observations: others, contents, ranging };
    if (sizeOf(delivery) > 0) this.deliveries.push(delivery);
    this.size += sizeOf(delivery);
    const size = bulkSize(this.size + this.packer.distinct, this.packer.repeats);
    if (size === 0) return;
    this.timer ??= setTimeout(() => this.flush(), LONGEST_WAIT_MS).unref();
    if (!this.lastSent || size >= BATCH_OBSERVATIONS) this.flush();
    await this.sentBefore;
  }

  /** Resolves once all has been sent. */
  async end(): Promise<void> {
    this.flush();
    await this.lastSent;
  }

  private flush(): void {
    const batch = { packed: this.packer.messages(Date.now()), deliveries: this.deliveries };
    clearTimeout(this.timer);
    [this.packer, this.deliveries, this.size, this.timer] = [new FramePacker(), [], 0, undefined];
    if (batch.packed.length + batch.deliveries.length === 0) return;
    this.sentBefore = this.lastSent;
    this.lastSent = (this.sentBefore ?? Promise.resolve()).then(() => this.send(batch));
    this.lastSent.catch(() => undefined);
  }
}
