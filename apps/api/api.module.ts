import fastifyStatic from '@fastify/static';
import { type DynamicModule, Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Catalogue, StationDirectory } from '#store';
import { AlertsController } from './alerts/alerts.controller.js';
import { AcknowledgeAlertHandler, ListAlertsHandler } from './alerts/alerts.js';
import { EndSilenceHandler, ListSilencesHandler, SilenceSatelliteHandler } from './alerts/silences.js';
import { SourcesRelayController } from './alerts/sources-relay.controller.js';
import { ListWebhooksHandler, TestWebhookHandler } from './alerts/webhooks.js';
import { AvailabilityController } from './availability/availability.controller.js';
import { GetAvailabilityHandler } from './availability/get-availability.js';
import { ConsoleController } from './console/console.controller.js';
import { ConstellationController } from './constellation/constellation.controller.js';
import { GetConstellationHandler } from './constellation/get-constellation.js';
import { ExportEvidenceHandler } from './export/export-evidence.js';
import { ExportController } from './export/export.controller.js';
import { FeedStreams } from './feeds/feed-streams.js';
import { FeedsController } from './feeds/feeds.controller.js';
import { GetFeedPageHandler } from './feeds/get-feed-page.js';
import { FramesController } from './frames/frames.controller.js';
import { GetFramesHandler } from './frames/get-frames.js';
import { GapsController } from './gaps/gaps.controller.js';
import { GetGapsHandler } from './gaps/get-gaps.js';
import { GetHistoryHandler } from './history/get-history.js';
import { HistoryController } from './history/history.controller.js';
import { IngestRelayController } from './ingest/ingest-relay.controller.js';
import { GetNoticesHandler } from './notices/get-notices.js';
import { NoticesController } from './notices/notices.controller.js';
import { DecideOnStationHandler } from './management/decide-on-station.js';
import { RetractionsController } from './management/retractions.controller.js';
import {
  ListImportsHandler,
  ListRetractionsHandler,
  RetractHandler,
  UndoRetractionHandler,
} from './management/retractions.js';
import { StationDecisionsController } from './management/station-decisions.controller.js';
import { HealthMetrics } from './metrics/health-metrics.js';
import { DocsController } from './openapi/docs.controller.js';
import { API_SETTINGS, type ApiSettings } from './options.js';
import { GetPositionsHandler } from './positions/get-positions.js';
import { PositionsController } from './positions/positions.controller.js';
import { GetSatelliteHandler } from './satellite/get-satellite.js';
import { SatelliteController } from './satellite/satellite.controller.js';
import { GetAccuracyHandler } from './scorecard/get-accuracy.js';
import { GetScorecardHandler } from './scorecard/get-scorecard.js';
import { ScorecardController } from './scorecard/scorecard.controller.js';
import { SetAsidesController } from './set-asides/set-asides.controller.js';
import { LiftSetAsideHandler, ListSetAsidesHandler, SetSatelliteAsideHandler } from './set-asides/set-asides.js';
import { GetStationHandler } from './stations/get-station.js';
import { GetStationsHandler } from './stations/get-stations.js';
import { StationsController } from './stations/stations.controller.js';
import { GetPeriodsHandler } from './timeline/get-periods.js';
import { GetTimelineHandler } from './timeline/get-timeline.js';
import { TimelineController } from './timeline/timeline.controller.js';
import { GetRangingTimelineHandler } from './ranging/get-ranging-timeline.js';
import { RangingTimelineController } from './ranging/ranging-timeline.controller.js';
import { RANGING_HANDLERS, RangingController } from './ranging/ranging.controller.js';

@Module({
  controllers: [
    ConstellationController,
    SatelliteController,
    HistoryController,
    NoticesController,
    RangingController,
    AvailabilityController,
    ScorecardController,
    FramesController,
    GapsController,
    ExportController,
    TimelineController,
    RangingTimelineController,
    PositionsController,
    StationsController,
    StationDecisionsController,
    RetractionsController,
    FeedsController,
    SetAsidesController,
    AlertsController,
    DocsController,
    ConsoleController,
  ],
  providers: [
    Catalogue,
    StationDirectory,
    GetConstellationHandler,
    GetSatelliteHandler,
    GetHistoryHandler,
    GetNoticesHandler,
    ...RANGING_HANDLERS,
    GetAvailabilityHandler,
    GetAccuracyHandler,
    GetScorecardHandler,
    GetFramesHandler,
    GetGapsHandler,
    ExportEvidenceHandler,
    GetTimelineHandler,
    GetRangingTimelineHandler,
    GetPeriodsHandler,
    GetPositionsHandler,
    GetStationsHandler,
    GetStationHandler,
    DecideOnStationHandler,
    ListImportsHandler,
    ListRetractionsHandler,
    RetractHandler,
    UndoRetractionHandler,
    GetFeedPageHandler,
    FeedStreams,
    ListSetAsidesHandler,
    SetSatelliteAsideHandler,
    LiftSetAsideHandler,
    ListAlertsHandler,
    AcknowledgeAlertHandler,
    ListSilencesHandler,
    SilenceSatelliteHandler,
    EndSilenceHandler,
    ListWebhooksHandler,
    TestWebhookHandler,
    HealthMetrics,
  ],
})
export class ApiModule {
  static register(settings: ApiSettings): DynamicModule {
    const controllers = settings.ingestUrl === undefined ? [] : [IngestRelayController, SourcesRelayController];
    return { module: ApiModule, controllers, providers: [{ provide: API_SETTINGS, useValue: settings }] };
  }

  constructor({ httpAdapter }: HttpAdapterHost) {
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    fastify.register(fastifyStatic, { serve: false });
    // A cache that kept an answer could show a stale "healthy". Static files say otherwise for themselves.
    fastify.addHook('onRequest', (_request, reply, done) => {
      reply.header('cache-control', 'no-store');
      done();
    });
  }
}
