import { columns, query, type Sql } from '../database/sql.js';

// How each configured receiver is doing. The projection writes it, and the API reads it and asks for tests through it.

export interface WebhookState {
  readonly id: string;
  readonly name: string;
  readonly deliveredAt: Date | null;
  readonly failingSince: Date | null;
  readonly cause: string | null;
  readonly waiting: number;
  readonly testing: boolean;
}

/** Makes these the receivers that are listed. `id` is the target of their calls. */
export async function enrolWebhooks(sql: Sql, webhooks: readonly { id: string; name: string }[]): Promise<void> {
  await query(
    sql,
    `WITH gone AS (DELETE FROM webhook WHERE target <> ALL ($1))
     INSERT INTO webhook (target, name)
     SELECT target, name FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS new (target, name, position)
     WHERE NOT EXISTS (SELECT FROM webhook WHERE target = new.target) ORDER BY position ON CONFLICT DO NOTHING`,
    columns(
      webhooks,
      ({ id }) => id,
      ({ name }) => name,
    ),
  );
}

/** Without a `cause`, the call was delivered. */
export async function noteWebhookOutcome(sql: Sql, target: string, at: Date, cause?: string): Promise<void> {
  const changes =
    cause === undefined ? 'delivered_at = $2, failing_since = NULL' : 'failing_since = coalesce(failing_since, $2)';
  await query(sql, `UPDATE webhook SET ${changes}, cause = $3 WHERE target = $1`, [target, at, cause ?? null]);
}

export function readWebhookStates(sql: Sql): Promise<WebhookState[]> {
  return query(
    sql,
    `SELECT id::text, name, delivered_at AS "deliveredAt", failing_since AS "failingSince", cause, test IS NOT NULL AS testing,
       (SELECT count(*)::int FROM webhook_call WHERE target = webhook.target) AS waiting
     FROM webhook ORDER BY webhook.id`,
  );
}

export async function askForWebhookTest(sql: Sql, id: string): Promise<void> {
  await query(sql, `UPDATE webhook SET test = 'asked' WHERE id = $1::bigint`, [id]);
}

/** The id of a receiver whose test has been asked for, which no other instance will then make. */
export async function takeWebhookTest(sql: Sql, target: string): Promise<string | undefined> {
  const taken = await query<{ id: string }>(
    sql,
    `UPDATE webhook SET test = 'running' WHERE target = $1 AND test = 'asked' RETURNING id::text`,
    [target],
  );
  return taken.at(0)?.id;
}

export async function endWebhookTest(sql: Sql, id: string): Promise<void> {
  await query(sql, 'UPDATE webhook SET test = NULL WHERE id = $1::bigint', [id]);
}
