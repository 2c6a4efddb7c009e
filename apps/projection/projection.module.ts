import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { Registry } from 'prom-client';
import { DataSource } from 'typeorm';
import { DELIVERY_SINK, KafkaClient, type KafkaSettings, ObservationsConsumer, TOPICS } from '#messaging';
import { log } from '#service';
import { Projector } from '#store';
import { AlertsService } from './alerts/alerts.service.js';
import { DEFAULT_ALERT_SETTINGS } from './alerts/options.js';
import { GapWatch } from './kafka/gap-watch.js';
import { GroupProgress } from './kafka/group-progress.js';
import { KafkaLifecycle } from './kafka/kafka-lifecycle.js';
import { OutboxRelay } from './kafka/outbox-relay.js';
import { MessageProjector } from './kafka/message-projector.js';
import type { ProjectionSettings } from './options.js';
import { CommandSink, CommitDeliveriesHandler } from './commit-deliveries.js';
import { CommitLull } from './lull/commit-lull.js';
import { RightsCheck } from './rights-check.js';
import { Upkeep } from './upkeep.js';

@Module({})
export class ProjectionModule {
  static register(settings: ProjectionSettings): DynamicModule {
    const { kafka, alerts = DEFAULT_ALERT_SETTINGS } = settings;
    return {
      module: ProjectionModule,
      // So that ingest, which cannot import another app, finds the sink.
      global: true,
      providers: [
        RightsCheck,
        CommitLull,
        { provide: Projector, inject: [DataSource], useFactory: (database: DataSource) => new Projector(database) },
        {
          provide: Upkeep,
          inject: [Projector, DataSource, CommitLull],
          useFactory: (projector: Projector, database: DataSource, lull: CommitLull) =>
            new Upkeep(projector, database, lull, settings),
        },
        {
          provide: AlertsService,
          inject: [DataSource, Registry, CommitLull],
          useFactory: (database: DataSource, registry: Registry, lull: CommitLull) =>
            new AlertsService(database, registry, lull, alerts),
        },
        CommitDeliveriesHandler,
        ...(kafka ? kafkaProviders(kafka) : [{ provide: DELIVERY_SINK, useClass: CommandSink }]),
      ],
      exports: kafka ? [] : [DELIVERY_SINK],
    };
  }
}

function kafkaProviders(settings: KafkaSettings): Provider[] {
  return [
    { provide: KafkaClient, useFactory: () => new KafkaClient(settings, TOPICS, log) },
    {
      provide: ObservationsConsumer,
      inject: [KafkaClient],
      useFactory: (client: KafkaClient) => new ObservationsConsumer(settings, client, log),
    },
    MessageProjector,
    GapWatch,
    GroupProgress,
    OutboxRelay,
    KafkaLifecycle,
  ];
}
