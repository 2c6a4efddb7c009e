import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import { Counter, Gauge, type Registry } from 'prom-client';
import type { DataSource } from 'typeorm';
import { log, Routine } from '#service';
import { abandonWebhookCalls, enrolWebhooks } from '#store';
import type { CommitLull } from '../lull/commit-lull.js';
import { AlertDesk } from './alert-desk.js';
import { ALERTMANAGER_REPEAT_MS } from './alertmanager.js';
import { Courier } from './courier.js';
import type { AlertSettings } from './options.js';
import { WatchedWebhook } from './watched-webhook.js';

const REVIEW_MS = 1000;
const ABANDON_AFTER_MS = 3 * 86_400_000;

/** Runs the alert desk, and a courier for each receiver, so that one that is slow delays no other. */
export class AlertsService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly couriers: Courier[] = [];
  private readonly routines: Routine[] = [];
  private readonly stopping = new AbortController();

  constructor(database: DataSource, registry: Registry, lull: CommitLull, settings: AlertSettings) {
    const registers = [registry];
    const open = new Gauge({ name: 'navhealth_open_alerts', help: 'Alerts that are not resolved', registers });
    const backlog = new Gauge({ name: 'navhealth_webhook_backlog', help: 'Webhook calls still to be made', registers });
    const calls = new Counter({
      name: 'navhealth_webhook_calls_total',
      help: 'Webhook calls that were delivered, failed and will be retried, or were abandoned',
      labelNames: ['result'],
      registers,
    });

    const webhooks = settings.targets.map((target) => new WatchedWebhook(database, target, settings.secret));
    const deliveries = webhooks.map((webhook) => {
      const courier = new Courier(database, webhook, (result) => calls.inc({ result }));
      this.couriers.push(courier);
      this.routines.push(
        new Routine(`testing ${webhook.name}`, REVIEW_MS, () => webhook.testIfAsked(this.stopping.signal)),
      );
      if (webhook.format === 'alertmanager') {
        this.routines.push(
          new Routine(`repeating to ${webhook.name}`, ALERTMANAGER_REPEAT_MS, () => courier.repeatOpenAlerts()),
        );
      }
      return new Routine(`calling ${webhook.name}`, REVIEW_MS, () => courier.deliver());
    });

    const desk = new AlertDesk(
      database,
      settings,
      webhooks.map(({ id }) => id),
    );
    let enrolled = false;
    const review = async (): Promise<void> => {
      if (!enrolled) await enrolWebhooks(database, webhooks);
      enrolled = true;
      await lull.wait();
      open.set(await desk.review());
      const { abandoned, waiting } = await abandonWebhookCalls(database, new Date(Date.now() - ABANDON_AFTER_MS));
      backlog.set(waiting);
      calls.inc({ result: 'abandoned' }, abandoned);
      if (abandoned > 0) log.error({ abandoned }, 'webhook calls were given up after three days');
      if (waiting > 0) for (const delivery of deliveries) delivery.wake();
    };
    this.routines.push(...deliveries, new Routine('the review of alerts', REVIEW_MS, review));
  }

  onApplicationBootstrap(): void {
    for (const routine of this.routines) routine.wake();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    for (const courier of this.couriers) courier.stop();
    await Promise.all(this.routines.map((routine) => routine.stop()));
  }
}
