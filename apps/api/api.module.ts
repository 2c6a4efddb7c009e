import { type DynamicModule, Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Catalogue, StationDirectory } from '#store';
import { AlertsController } from './alerts/alerts.controller.js';
import { AcknowledgeAlertHandler, ListAlertsHandler } from './alerts/alerts.js';
import { EndSilenceHandler, ListSilencesHandler, SilenceSatelliteHandler } from './alerts/silences.js';
import { AvailabilityController } from './availability/availability.controller.js';
import { GetAvailabilityHandler } from './availability/get-availability.js';
import { ConstellationController } from './constellation/constellation.controller.js';
import { GetConstellationHandler } from './constellation/get-constellation.js';
import { GetHistoryHandler } from './history/get-history.js';
import { HistoryController } from './history/history.controller.js';
import { GetNoticesHandler } from './notices/get-notices.js';
import { NoticesController } from './notices/notices.controller.js';
import { API_SETTINGS, type ApiSettings } from './options.js';
import { GetPositionsHandler } from './positions/get-positions.js';
import { PositionsController } from './positions/positions.controller.js';
import { GetSatelliteHandler } from './satellite/get-satellite.js';
import { SatelliteController } from './satellite/satellite.controller.js';
import { GetTransitionsHandler } from './transitions/get-transitions.js';
import { TransitionStreams } from './transitions/transition-streams.js';
import { TransitionsController } from './transitions/transitions.controller.js';

@Module({
  controllers: [
    ConstellationController,
    SatelliteController,
    HistoryController,
    NoticesController,
    AvailabilityController,
    PositionsController,
    TransitionsController,
    AlertsController,
  ],
  providers: [
    Catalogue,
    StationDirectory,
    GetConstellationHandler,
    GetSatelliteHandler,
    GetHistoryHandler,
    GetNoticesHandler,
    GetAvailabilityHandler,
    GetPositionsHandler,
    GetTransitionsHandler,
    TransitionStreams,
    ListAlertsHandler,
    AcknowledgeAlertHandler,
    ListSilencesHandler,
    SilenceSatelliteHandler,
    EndSilenceHandler,
  ],
})
export class ApiModule {
  static register(settings: ApiSettings): DynamicModule {
    return { module: ApiModule, providers: [{ provide: API_SETTINGS, useValue: settings }] };
  }

  /** A cache that kept an answer could show a stale "healthy". The console's assets say otherwise for themselves. */
  constructor({ httpAdapter }: HttpAdapterHost) {
    httpAdapter.getInstance<FastifyInstance>().addHook('onRequest', (_request, reply, done) => {
      reply.header('cache-control', 'no-store');
      done();
    });
  }
}
