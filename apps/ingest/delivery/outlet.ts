import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Ecef } from '#gps';
import type { Delivery } from '#health';
import { DELIVERY_SINK, type DeliverySink, sizeOf } from '#messaging';
import { log, LullCollection, Readiness } from '#service';
import { within } from '#service/waiting';
import { Batcher, type BatcherOptions, MAX_BATCH_OBSERVATIONS } from './batcher.js';
import { type Admission, Intake } from './intake.js';
import { LiveTraffic } from './live-traffic.js';
import { IngestMetrics } from './metrics.js';
import type { IngestSettings } from '../settings/options.js';
import { INGEST_SETTINGS } from '../settings/settings-token.js';
import { IsolatingSink } from '../spool/isolating-sink.js';
import { Spool } from '../spool/spool.js';
import { SpoolingSink } from '../spool/spooling-sink.js';
import { withSurveyedPositions } from './surveyed-positions.js';

/** How long data may wait in memory for an answer before it is spooled. The projection does far more than a broker. */
const REMOTE_PATIENCE_MS = 5000;
const PROJECTION_PATIENCE_MS = 30_000;
const QUERYABLE_PATIENCE_MS = 120_000;
/** A frame is written to Kafka once for all the stations of a batch, so a short wait saves most of its disk. */
const GATHER_MS = 100;
/** Long enough to read one slot of a thousand stations. */
const BURST_MS = 150;
/** One slot of five thousand stations. */
const LIVE_ROOM = 120_000;

/** Where all input leaves ingest. Sources and pushes are batched apart: when nothing takes data, one waits and one fails. */
@Injectable()
export class Outlet implements OnApplicationShutdown {
  private readonly spooling: SpoolingSink;
  private readonly sources: Batcher;
  private readonly pushes: Batcher;
  private readonly garbage = new LullCollection();
  private readonly positions = new Map<string, Ecef>();

  constructor(
    @Inject(INGEST_SETTINGS) { standalone, stations }: IngestSettings,
    @Inject(DELIVERY_SINK) destination: DeliverySink,
    private readonly metrics: IngestMetrics,
    spool: Spool,
    readiness: Readiness,
  ) {
    this.spooling = standalone
      ? new SpoolingSink(new IsolatingSink(destination), spool, PROJECTION_PATIENCE_MS, log)
      : new SpoolingSink(destination, spool, REMOTE_PATIENCE_MS, log);
    // When it forwards, the server at the far end makes way for live data.
    const options = standalone || destination.caughtUp ? { traffic: new LiveTraffic(destination) } : {};
    const gatherMs = standalone ? 0 : GATHER_MS;
    this.sources = this.batcherFor({ ...options, gatherMs, burstMs: BURST_MS, liveRoom: LIVE_ROOM }, (batch) =>
      this.spooling.publishWhenPossible(batch),
    );
    this.pushes = this.batcherFor(options, (batch) =>
      standalone ? within(QUERYABLE_PATIENCE_MS, destination.publish(batch)) : this.spooling.publish(batch),
    );
    this.survey(stations);
    readiness.add('spool', () => this.spooling.fullBecause === undefined);
  }

  /** Takes these positions from now on, in the inputs that are open too. */
  survey(stations: IngestSettings['stations']): void {
    this.positions.clear();
    for (const { id, position } of stations) if (id && position) this.positions.set(id, position);
  }

  forSource(): Intake {
    return new Intake(this.sources, withSurveyedPositions(this.positions));
  }

  forPush(admit: Admission): Intake {
    const locate = withSurveyedPositions(this.positions);
    return new Intake(this.pushes, (delivery) => locate(admit(delivery)));
  }

  beginStopping(): void {
    this.spooling.beginStopping();
  }

  async onApplicationShutdown(): Promise<void> {
    await this.spooling.close();
  }

  private batcherFor(options: BatcherOptions, publish: (batch: readonly Delivery[]) => Promise<void>): Batcher {
    const counted = async (batch: readonly Delivery[]): Promise<void> => {
      await publish(batch);
      this.metrics.recordDurable(batch);
      this.garbage.noteLive(batch.reduce((sum, delivery) => sum + (delivery.live ? sizeOf(delivery) : 0), 0));
    };
    return new Batcher({ publish: counted }, MAX_BATCH_OBSERVATIONS, options);
  }
}
