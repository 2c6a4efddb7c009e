import { type DynamicModule, Module } from '@nestjs/common';
import { IngestMetrics } from './delivery/metrics.js';
import type { IngestSettings } from './settings/options.js';
import { Outlet } from './delivery/outlet.js';
import { PushController } from './push/push.controller.js';
import { INGEST_SETTINGS } from './settings/settings-token.js';
import { SourceBoard } from './sources/source-board.js';
import { Sources } from './sources/sources.js';
import { SourcesController } from './sources/sources.controller.js';
import { StationsReloader } from './sources/stations-reloader.js';
import { Spool } from './spool/spool.js';

@Module({})
export class IngestModule {
  /** Some global module must provide DELIVERY_SINK. */
  static register(settings: IngestSettings): DynamicModule {
    return {
      module: IngestModule,
      controllers: [PushController, SourcesController],
      providers: [
        { provide: INGEST_SETTINGS, useValue: settings },
        { provide: Spool, useFactory: () => Spool.open(settings.spoolDir, settings.spoolLimitBytes) },
        IngestMetrics,
        Outlet,
        SourceBoard,
        Sources,
        StationsReloader,
      ],
    };
  }
}
