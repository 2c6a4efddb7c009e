import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { KafkaClient, ObservationsConsumer } from '#messaging';
import { Readiness, Routine } from '#service';
import { RevisionListener } from '#store';
import { CommitLull } from '../lull/commit-lull.js';
import { GapWatch } from './gap-watch.js';
import { GroupProgress } from './group-progress.js';
import { OutboxRelay } from './outbox-relay.js';
import { MessageProjector } from './message-projector.js';

const PROGRESS_MS = 500;
const TOPICS_MS = 10_000;
/** For a notification that was missed, and for the states that are due. */
const RELAY_MS = 1000;
/** A request that is cut short at shutdown is made again by the next instance. */
const STOP_PATIENCE_MS = 5000;

/** Starts and stops all that the projection does on Kafka. None of it needs a broker to be there at the start. */
@Injectable()
export class KafkaLifecycle implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly routines: Routine[];
  private readonly listener: RevisionListener;

  constructor(
    private readonly client: KafkaClient,
    private readonly consumer: ObservationsConsumer,
    private readonly messages: MessageProjector,
    private readonly gaps: GapWatch,
    private readonly lull: CommitLull,
    progress: GroupProgress,
    relay: OutboxRelay,
    database: DataSource,
    readiness: Readiness,
  ) {
    const relaying: Routine = new Routine('the outbox relay', RELAY_MS, async () => {
      if (await relay.relayPage()) relaying.wake();
    });
    this.listener = new RevisionListener(database, () => relaying.wake());
    this.routines = [
      relaying,
      new Routine('following the consumer group', PROGRESS_MS, () => progress.check()),
      // Creates those that are not yet in use, and logs why the service is not ready.
      new Routine('checking the topics', TOPICS_MS, () => client.check()),
    ];
    readiness.add('kafka', async () => consumer.isMember && client.check());
  }

  onApplicationBootstrap(): void {
    this.consumer.start(
      (messages, signal) =>
        this.lull.during(async () => {
          await this.messages.project(messages, signal);
          await this.gaps.pass(messages);
        }),
      () => this.gaps.prepare(),
    );
    this.listener.start();
    for (const routine of this.routines) routine.wake();
  }

  async onModuleDestroy(): Promise<void> {
    this.listener.stop();
    const patience = setTimeout(() => this.client.close(), STOP_PATIENCE_MS);
    await Promise.all([this.consumer.stop(), ...this.routines.map((routine) => routine.stop())]);
    clearTimeout(patience);
    this.client.close();
  }
}
