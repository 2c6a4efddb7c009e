import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { Counter, Registry } from 'prom-client';
import type { Delivery } from '#health';
import {
  type ConsumedRecord,
  deadLetter,
  decodeDeliveries,
  halves,
  KafkaClient,
  UnreadableMessageError,
} from '#messaging';
import { isDatabaseOutage, isRefusedContent, log } from '#service';
import { RecordDeliveries } from '../record-deliveries.js';

interface ReadRecord {
  readonly record: ConsumedRecord;
  readonly deliveries: readonly Delivery[];
}

interface Refusal {
  readonly record: ConsumedRecord;
  readonly cause: string;
}

/** Two bytes of a record can be an observation, so the size of a fetch does not bound memory by itself. */
const MAX_TRANSACTION_OBSERVATIONS = 100_000;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;
/** A race with another instance can break a constraint once. */
const REFUSALS_TO_SET_ASIDE = 3;

/** Takes consumed records either into the log or to the dead letters. */
@Injectable()
export class RecordProjector {
  private readonly deadLetters: Counter;

  constructor(
    private readonly commands: CommandBus,
    private readonly client: KafkaClient,
    registry: Registry,
  ) {
    this.deadLetters = new Counter({
      name: 'navhealth_dead_letters_total',
      help: 'Kafka records set aside on the dead-letter topic',
      registers: [registry],
    });
  }

  async project(records: readonly ConsumedRecord[], signal: AbortSignal): Promise<void> {
    let refusals: Refusal[] = [];
    let batch: ReadRecord[] = [];
    let size = 0;
    for (const [index, record] of records.entries()) {
      try {
        const deliveries = decodeDeliveries(record.value ?? Buffer.alloc(0));
        batch.push({ record, deliveries });
        for (const { observations } of deliveries) size += observations.length;
      } catch (error) {
        if (!(error instanceof UnreadableMessageError)) throw error;
        refusals.push({ record, cause: `unreadable: ${error.message}` });
      }
      if (size < MAX_TRANSACTION_OBSERVATIONS && index < records.length - 1) continue;
      if (batch.length > 0) refusals = refusals.concat(await this.commit(batch, signal));
      batch = [];
      size = 0;
    }
    await this.setAside(refusals);
  }

  /** Tries until every record is committed, or has been refused on its own for what it holds. */
  private async commit(batch: readonly ReadRecord[], signal: AbortSignal): Promise<Refusal[]> {
    let refused = 0;
    for (let delay = FIRST_RETRY_MS; ; delay = Math.min(delay * 2, LONGEST_RETRY_MS)) {
      signal.throwIfAborted();
      try {
        await this.record(batch.flatMap(({ deliveries }) => deliveries));
        return [];
      } catch (error) {
        if (!isDatabaseOutage(error) && batch.length > 1) break;
        if ((await this.isAboutContent(error)) && ++refused === REFUSALS_TO_SET_ASIDE) {
          return [{ record: batch[0].record, cause: `refused: ${(error as Error).message}` }];
        }
        log.warn({ err: error, records: batch.length }, 'recording failed, and will be tried again');
      }
      await sleep(delay, undefined, { signal });
    }
    const [first, second] = halves(batch);
    return [...(await this.commit(first, signal)), ...(await this.commit(second, signal))];
  }

  /** Not so a full disk, a read-only replica or a missing right; nor any fault that an empty transaction meets too. */
  private async isAboutContent(error: unknown): Promise<boolean> {
    const { code } = error as { code?: string };
    // Without a code it is our own code that has thrown; Node's own codes begin with ERR_.
    const suspect = code === undefined || code.startsWith('ERR_') || isRefusedContent(error);
    if (!suspect || isDatabaseOutage(error)) return false;
    return this.record([]).then(
      () => true,
      () => false,
    );
  }

  private record(deliveries: readonly Delivery[]): Promise<void> {
    return this.commands.execute(new RecordDeliveries(deliveries, { deferWatch: true }));
  }

  private async setAside(refusals: readonly Refusal[]): Promise<void> {
    if (refusals.length === 0) return;
    const letters = refusals.map(({ record, cause }) => deadLetter(record, cause));
    await this.client.send('dead-letters', letters);
    this.deadLetters.inc(letters.length);
    log.error({ records: letters.length, first: letters[0].headers }, 'records went to the dead-letter topic');
  }
}
