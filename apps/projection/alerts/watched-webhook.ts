import { randomUUID } from 'node:crypto';
import type { AlertEvent } from '#contract';
import { endWebhookTest, noteWebhookOutcome, type Sql, takeWebhookTest } from '#store';
import type { WebhookTarget } from './options.js';
import { Webhook, WebhookError } from './webhook.js';

const TEST_TEXT = 'This is a test of the webhook from navhealth. Nothing is wrong.';
/** Longer than Alertmanager's usual wait before it notifies. */
const TEST_ALERT_MS = 2 * 60_000;

/** A receiver whose outcomes are noted in the database, where the console and the terminal can see them. */
export class WatchedWebhook extends Webhook {
  constructor(
    private readonly database: Sql,
    target: WebhookTarget,
    secret: string | undefined,
  ) {
    super(target, secret);
  }

  override async post(id: string, body: string, now: Date, stopping: AbortSignal): Promise<void> {
    try {
      await super.post(id, body, now, stopping);
    } catch (error) {
      if (error instanceof WebhookError && !stopping.aborted) {
        await noteWebhookOutcome(this.database, this.id, now, error.message);
      }
      throw error;
    }
    await noteWebhookOutcome(this.database, this.id, now);
  }

  /** A test is one call, and is never retried. */
  async testIfAsked(stopping: AbortSignal): Promise<void> {
    const asked = await takeWebhookTest(this.database, this.id);
    if (asked === undefined) return;
    const [id, now] = [randomUUID(), new Date()];
    try {
      await this.post(id, JSON.stringify(testBody(this.format, id, now)), now, stopping);
    } catch (error) {
      if (!(error instanceof WebhookError)) throw error;
    }
    if (!stopping.aborted) await endWebhookTest(this.database, asked);
  }
}

function testBody(format: WebhookTarget['format'], id: string, now: Date): object {
  const timestamp = now.toISOString();
  switch (format) {
    case 'slack':
      return { text: `TEST: ${TEST_TEXT}` };
    case 'alertmanager': {
      const labels = { alertname: 'NavhealthTest', service: 'navhealth' };
      return [{ labels, annotations: { summary: TEST_TEXT }, endsAt: new Date(now.getTime() + TEST_ALERT_MS) }];
    }
    case 'json': {
      // A receiver that takes every event for an alert finds one that is over, and about no satellite.
      const data: AlertEvent['data'] = {
        ...{ id: '0', group: '0', kind: 'station', station: 'navhealth test', status: 'silent', summary: TEST_TEXT },
        ...{ state: 'resolved', resolution: 'retracted', since: timestamp, raisedAt: timestamp, resolvedAt: timestamp },
        ...{ prn: null, carrier: null, signals: [], reasons: [], stations: [], confirmed: false, outage: null },
        ...{ acknowledgement: null, silenced: false },
      };
      return { id, type: 'webhook.test', timestamp, data };
    }
  }
}
