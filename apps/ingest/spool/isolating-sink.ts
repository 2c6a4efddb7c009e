import type { Delivery } from '#health';
import { decodeDeliveries, type DeliverySink, encodeDeliveriesInTurns, UnreadableMessageError } from '#messaging';
import { isRefusedContent } from '#service';
import { causeOf } from '../failures/cause.js';
import { RefusedError } from '../failures/refused.js';

/** Finds the part of a batch that the database will never take, which would otherwise keep the rest in the spool. */
export class IsolatingSink implements DeliverySink {
  constructor(private readonly projection: DeliverySink) {}

  async publish(deliveries: readonly Delivery[]): Promise<void> {
    try {
      return await this.projection.publish(deliveries);
    } catch (error) {
      if (!isAboutContent(error)) throw error;
    }
    const refused = new RefusedError();
    for (const message of await encodeDeliveriesInTurns(deliveries)) {
      try {
        await this.projection.publish(decodeDeliveries(message));
      } catch (error) {
        if (!isAboutContent(error)) throw error;
        refused.message = causeOf(error);
        refused.forGood.push(message);
      }
    }
    if (refused.forGood.length > 0) throw refused;
  }
}

function isAboutContent(error: unknown): boolean {
  return error instanceof UnreadableMessageError || isRefusedContent(error);
}
