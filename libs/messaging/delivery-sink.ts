import type { Delivery } from '#health';

/** Where ingest hands over what it has read. */
export interface DeliverySink {
  /** Resolves once the deliveries are durable. After a failure some may be, so publishing them again is harmless. */
  publish(deliveries: readonly Delivery[]): Promise<void>;
  /** For a sink that queues: resolves once what was published has been taken off the queue. It never rejects. */
  caughtUp?(): Promise<void>;
}

/** The injection token of the process's DeliverySink. */
export const DELIVERY_SINK = Symbol('DELIVERY_SINK');
