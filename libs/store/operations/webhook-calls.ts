import type { AlertEvent } from '#contract';
import { query, type Sql } from '../database/sql.js';

export interface WebhookCall {
  readonly id: string;
  readonly event: AlertEvent;
  /** Counting this one. */
  readonly attempts: number;
}

export async function queueWebhookCalls(
  sql: Sql,
  targets: readonly string[],
  key: string,
  event: AlertEvent,
  now: Date,
): Promise<void> {
  await query(
    sql,
    'INSERT INTO webhook_call (target, key, event, created_at, due_at) SELECT unnest($1::text[]), $2, $3, $4, $4',
    [targets, key, JSON.stringify(event), now],
  );
}

/**
 * Takes calls that are due, and keeps other instances off them until `leasedUntil`. Of one alert's calls only the oldest
 * can be taken, so that a recovery never overtakes its fault. No call is put off for over five minutes, so one that is due
 * later than that was queued before the clock was set back.
 */
export async function takeWebhookCalls(
  sql: Sql,
  target: string,
  now: Date,
  leasedUntil: Date,
  limit: number,
): Promise<WebhookCall[]> {
  const calls = await query<WebhookCall>(
    sql,
    `UPDATE webhook_call SET attempts = attempts + 1, due_at = $3 WHERE id IN (
       SELECT id FROM webhook_call call WHERE target = $1 AND (due_at <= $2 OR due_at > $2::timestamptz + interval '6 minutes')
         AND NOT EXISTS (SELECT FROM webhook_call WHERE target = $1 AND key = call.key AND id < call.id)
       ORDER BY id LIMIT $4 FOR UPDATE SKIP LOCKED)
     RETURNING id, event, attempts`,
    [target, now, leasedUntil, limit],
  );
  return calls;
}

export async function finishWebhookCall(sql: Sql, id: string): Promise<void> {
  await query(sql, 'DELETE FROM webhook_call WHERE id = $1', [id]);
}

export async function postponeWebhookCall(sql: Sql, id: string, until: Date): Promise<void> {
  await query(sql, 'UPDATE webhook_call SET due_at = $2 WHERE id = $1', [id, until]);
}

/** Drops the calls that were queued before a time. Returns how many went, and how many are left. */
export async function abandonWebhookCalls(sql: Sql, before: Date): Promise<{ abandoned: number; waiting: number }> {
  const [counts] = await query<{ abandoned: number; waiting: number }>(
    sql,
    `WITH abandoned AS (DELETE FROM webhook_call WHERE created_at < $1 RETURNING id)
     SELECT (SELECT count(*)::int FROM abandoned) AS abandoned,
       (SELECT count(*)::int FROM webhook_call WHERE created_at >= $1) AS waiting`,
    [before],
  );
  return counts;
}
