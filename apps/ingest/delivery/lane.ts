import type { Delivery } from '#health';

/** Hears whether a delivery has become durable. */
export interface DeliveryListener {
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

export interface Waiting {
  readonly delivery: Delivery;
  /** How many observations it counts as. */
  readonly size: number;
  readonly listener: DeliveryListener;
}

/** Deliveries that wait to be published, in order. */
export class Lane {
  private readonly waiting: Waiting[] = [];
  observations = 0;
  /** When it was last empty, by `performance.now`. */
  since = 0;

  add(entry: Waiting): void {
    if (this.observations === 0) this.since = performance.now();
    this.waiting.push(entry);
    this.observations += entry.size;
  }

  /** Deliveries stay whole, so the last one taken may pass the count. */
  take(observations: number): Waiting[] {
    const left = Math.max(0, this.observations - observations);
    let count = 0;
    while (this.observations > left) this.observations -= this.waiting[count++].size;
    return this.waiting.splice(0, count);
  }
}
