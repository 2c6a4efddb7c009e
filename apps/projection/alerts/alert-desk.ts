import { randomUUID } from 'node:crypto';
import { type DataSource, IsNull } from 'typeorm';
import type { AlertEvent } from '#contract';
import { fromUnixMs } from '#gps';
import { severityOf } from '#health';
import { log } from '#service';
import {
  AlertEntity,
  queueWebhookCalls,
  readSilences,
  type Sql,
  type StoredAlert,
  type StoredSilence,
  inPipeline,
  takeTurn,
  viewAlert,
} from '#store';
import type { AlertSettings } from './options.js';
import { acknowledgementFor, correctedStarts, groupFor, withEarlier } from './outages.js';
import { Survey } from './survey.js';

/**
 * Raises and resolves alerts. It looks at how things stand rather than at the feed, so a fault that began while the
 * projection was down still raises one, and a fault that has come and gone in late data does not.
 */
export class AlertDesk {
  private readonly survey: Survey;
  /** Since when this instance has seen each change that is waiting out the hold-down. */
  private waiting = new Map<string, number>();

  constructor(
    private readonly database: DataSource,
    private readonly settings: AlertSettings,
    private readonly targets: readonly string[],
    private readonly now: () => number = Date.now,
  ) {
    this.survey = new Survey(settings);
  }

  /** Returns how many alerts are open. */
  review(): Promise<number> {
    return this.database.transaction('READ COMMITTED', async (sql) => {
      await takeTurn(sql, 'alerts');
      const now = new Date(this.now());
      const alerts = sql.getRepository(AlertEntity);
      const open = await alerts.findBy({ resolvedAt: IsNull() });
      const { troubles, resolutions } = await inPipeline(sql, { keepsPlans: true }, (piped) =>
        this.survey.take(piped, open, now),
      );
      const hasLasted = this.holdDown(now);
      const silences = await readSilences(sql, now);
      const starts = await correctedStarts(sql, open, troubles, fromUnixMs(now.getTime()));

      for (const [key, trouble] of troubles) {
        if (open.some((each) => each.key === key) || !hasLasted(`${key} raised`)) continue;
        const fresh = { key, trouble, groupId: groupFor(trouble, open), raisedAt: now, announced: null };
        open.push(await alerts.save({ ...fresh, resolvedAt: null, resolution: null, acknowledgement: null }));
      }
      for (const alert of open) {
        const { id, key } = alert;
        const found = troubles.get(key);
        const stands = found && (found.status === alert.trouble.status || hasLasted(`${key} ${found.status}`));
        const link = this.settings.consoleUrl && `${this.settings.consoleUrl}#/alerts?id=${id}`;
        const latest = stands ? withEarlier(found, alert.trouble) : alert.trouble;
        const trouble = { ...latest, since: starts.get(key) ?? alert.trouble.since, link };
        if (JSON.stringify(trouble) !== JSON.stringify(alert.trouble)) await update(sql, alert, { trouble });

        const resolution = found ? undefined : resolutions.get(key);
        if (resolution && hasLasted(`${key} resolved`)) await update(sql, alert, { resolvedAt: now, resolution });
        await this.announce(sql, alert, silences, now);
      }
      // Only now has every escalation cleared its acknowledgement.
      for (const alert of open.filter((each) => !each.resolvedAt && !each.acknowledgement)) {
        const acknowledgement = acknowledgementFor(alert, open);
        if (acknowledgement) await update(sql, alert, { acknowledgement });
      }
      return open.filter(({ resolvedAt }) => !resolvedAt).length;
    });
  }

  /** Returns a test of whether a change has lasted. One that a review does not ask about has ended. */
  private holdDown(now: Date): (change: string) => boolean {
    const before = this.waiting;
    this.waiting = new Map();
    return (change) => {
      const since = before.get(change) ?? now.getTime();
      this.waiting.set(change, since);
      return now.getTime() - since >= this.settings.holdDownSeconds * 1000;
    };
  }

  private async announce(sql: Sql, alert: StoredAlert, silences: readonly StoredSilence[], now: Date): Promise<void> {
    const type = newsOf(alert, viewAlert(alert, silences).silenced);
    if (!type) return;
    const { status } = alert.trouble;
    // What was acknowledged as something milder needs another look.
    await update(sql, alert, { announced: status, ...(type === 'alert.escalated' && { acknowledgement: null }) });
    const event = { id: randomUUID(), type, timestamp: now.toISOString(), data: viewAlert(alert, silences) };
    await queueWebhookCalls(sql, this.targets, alert.key, event, now);
    log.info({ alert: alert.id, type, summary: event.data.summary }, 'alert');
  }
}

/** Whoever heard of a fault hears of its end, silence or not. */
function newsOf({ resolvedAt, announced, trouble }: StoredAlert, silenced: boolean): AlertEvent['type'] | undefined {
  if (resolvedAt) return announced ? 'alert.resolved' : undefined;
  if (silenced) return undefined;
  if (!announced) return 'alert.raised';
  if (announced === 'silent' || trouble.status === 'silent') return undefined;
  return severityOf(trouble.status) > severityOf(announced) ? 'alert.escalated' : undefined;
}

/** Writes only these columns, as the API may be acknowledging the same alert. */
async function update(sql: Sql, alert: StoredAlert, changes: Partial<StoredAlert>): Promise<void> {
  Object.assign(alert, changes);
  await sql.getRepository(AlertEntity).update({ id: alert.id }, changes);
}
