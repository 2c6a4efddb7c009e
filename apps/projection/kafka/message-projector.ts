import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { Counter, Registry } from 'prom-client';
import type { Delivery } from '#health';
import {
  type ConsumedMessage,
  deadLetter,
  decodeDeliveries,
  halves,
  KafkaClient,
  sizeOf,
  UnreadableMessageError,
} from '#messaging';
import { isDatabaseOutage, isRefusedContent, log } from '#service';
import { CommitDeliveries } from '../commit-deliveries.js';

interface ReadMessage {
  readonly message: ConsumedMessage;
  readonly deliveries: readonly Delivery[];
}

interface Refusal {
  readonly message: ConsumedMessage;
  readonly cause: string;
}

/** Two bytes of a message can be an observation, so the size of a fetch does not bound memory by itself. */
const MAX_TRANSACTION_OBSERVATIONS = 100_000;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;
/** A race with another instance can break a constraint once. */
const REFUSALS_TO_SET_ASIDE = 3;

/** Takes consumed messages either into the log or to the dead letters. */
@Injectable()
export class MessageProjector {
  private readonly deadLetters: Counter;

  constructor(
    private readonly commands: CommandBus,
    private readonly client: KafkaClient,
    registry: Registry,
  ) {
    this.deadLetters = new Counter({
      name: 'navhealth_dead_letters_total',
      help: 'Kafka messages set aside on the dead-letter topic',
      registers: [registry],
    });
  }

  async project(messages: readonly ConsumedMessage[], signal: AbortSignal): Promise<void> {
    let refusals: Refusal[] = [];
    let batch: ReadMessage[] = [];
    let size = 0;
    for (const [index, message] of messages.entries()) {
      try {
        const deliveries = decodeDeliveries(message.value ?? Buffer.alloc(0));
        batch.push({ message, deliveries });
        for (const delivery of deliveries) size += sizeOf(delivery);
      } catch (error) {
        if (!(error instanceof UnreadableMessageError)) throw error;
        refusals.push({ message, cause: `unreadable: ${error.message}` });
      }
      if (size < MAX_TRANSACTION_OBSERVATIONS && index < messages.length - 1) continue;
      if (batch.length > 0) refusals = refusals.concat(await this.commit(batch, signal));
      batch = [];
      size = 0;
    }
    await this.setAside(refusals);
  }

  /** Tries until every message is committed, or has been refused on its own for what it holds. */
  private async commit(batch: readonly ReadMessage[], signal: AbortSignal): Promise<Refusal[]> {
    let refused = 0;
    for (let delay = FIRST_RETRY_MS; ; delay = Math.min(delay * 2, LONGEST_RETRY_MS)) {
      signal.throwIfAborted();
      try {
        await this.commitDeliveries(batch.flatMap(({ deliveries }) => deliveries));
        return [];
      } catch (error) {
        if (!isDatabaseOutage(error) && batch.length > 1) break;
        if ((await this.isAboutContent(error)) && ++refused === REFUSALS_TO_SET_ASIDE) {
          return [{ message: batch[0].message, cause: `refused: ${(error as Error).message}` }];
        }
        log.warn({ err: error, messages: batch.length }, 'the commit failed, and will be tried again');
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
    return this.commitDeliveries([]).then(
      () => true,
      () => false,
    );
  }

  private commitDeliveries(deliveries: readonly Delivery[]): Promise<void> {
    return this.commands.execute(new CommitDeliveries(deliveries, { deferWatch: true }));
  }

  private async setAside(refusals: readonly Refusal[]): Promise<void> {
    if (refusals.length === 0) return;
    const letters = refusals.map(({ message, cause }) => deadLetter(message, cause));
    await this.client.send('dead-letters', letters);
    this.deadLetters.inc(letters.length);
    log.error({ messages: letters.length, first: letters[0].headers }, 'messages went to the dead-letter topic');
  }
}
