import { randomUUID } from 'node:crypto';
import type { AlertEvent } from '#contract';
import { log } from '#service';
import { finishWebhookCall, postponeWebhookCall, type Sql, takeWebhookCalls, type WebhookCall } from '#store';
import { alertmanagerNews, alertmanagerRepeat } from './alertmanager.js';
import { slackBody } from './bodies.js';
import { CALL_TIMEOUT_MS, type Webhook, WebhookError } from './webhook.js';

const CALLS_AT_ONCE = 8;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 5 * 60_000;

/** Makes one receiver's queued calls, at least once each. */
export class Courier {
  private readonly stopping = new AbortController();

  constructor(
    private readonly database: Sql,
    private readonly webhook: Webhook,
    private readonly onResult: (result: 'delivered' | 'failed') => void,
    private readonly now: () => number = Date.now,
  ) {}

  async deliver(): Promise<void> {
    while (!this.stopping.signal.aborted) {
      const [now, leasedUntil] = [new Date(this.now()), new Date(this.now() + 2 * CALL_TIMEOUT_MS)];
      const calls = await takeWebhookCalls(this.database, this.webhook.id, now, leasedUntil, CALLS_AT_ONCE);
      const delivered = await Promise.all(calls.map((call) => this.attempt(call, now)));
      if (!delivered.includes(true)) return;
    }
  }

  /** Alertmanager forgets its alerts when it restarts. */
  async repeatOpenAlerts(): Promise<void> {
    const now = new Date(this.now());
    const body = await alertmanagerRepeat(this.database, now);
    if (body) await this.webhook.post(randomUUID(), body, now, this.stopping.signal);
  }

  stop(): void {
    this.stopping.abort();
  }

  private async bodyOf(event: AlertEvent, now: Date): Promise<string> {
    switch (this.webhook.format) {
      case 'json':
        return JSON.stringify(event);
      case 'slack':
        return slackBody(event.data);
      case 'alertmanager':
        return alertmanagerNews(this.database, event.data, now);
    }
  }

  private async attempt({ id, event, attempts }: WebhookCall, now: Date): Promise<boolean> {
    try {
      await this.webhook.post(event.id, await this.bodyOf(event, now), now, this.stopping.signal);
    } catch (error) {
      if (!(error instanceof WebhookError)) throw error;
      const waitMs = Math.min(Math.max(FIRST_RETRY_MS * 2 ** (attempts - 1), error.retryAfterMs), LONGEST_RETRY_MS);
      log.warn(
        { webhook: this.webhook.name, alert: event.data.id, attempts, cause: error.message },
        'a webhook failed',
      );
      this.onResult('failed');
      await postponeWebhookCall(this.database, id, new Date(this.now() + waitMs));
      return false;
    }
    this.onResult('delivered');
    await finishWebhookCall(this.database, id);
    return true;
  }
}
