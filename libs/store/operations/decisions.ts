import { setTimeout as sleep } from 'node:timers/promises';
import type { Terms } from '#health';
import { query, type Sql } from '../database/sql.js';

export interface NewDecision {
  readonly station: string;
  readonly terms: Terms;
  readonly note: string;
  readonly author: string;
}

const POLL_MS = 100;

/** Returns its id. */
export async function appendDecision(
  sql: Sql,
  { station, terms, note, author }: NewDecision,
  now: Date,
): Promise<string> {
  const [{ id }] = await query<{ id: string }>(
    sql,
    'INSERT INTO decision (station, terms, note, author, recorded_at) VALUES ($1, $2, $3, $4, $5) RETURNING id',
    [station, JSON.stringify(terms), note, author, now],
  );
  return id;
}

/** Waits until the projection has judged what a decision changes, or until the time is up. */
export async function awaitDecision(sql: Sql, id: string, timeoutMs: number): Promise<void> {
  for (const deadline = performance.now() + timeoutMs; performance.now() < deadline; await sleep(POLL_MS)) {
    const done = await query(
      sql,
      `SELECT 1 FROM decision, head WHERE decision.id = $1 AND applied_at IS NOT NULL AND rejudge_seconds = 0
         AND NOT EXISTS (SELECT FROM range_backlog)`,
      [id],
    );
    if (done.length > 0) return;
  }
}

/** Whether any evidence bears one of these names. */
export async function hasEvidence(sql: Sql, names: readonly string[]): Promise<boolean> {
  const found = await query(
    sql,
    'SELECT 1 WHERE EXISTS (SELECT FROM station WHERE name = ANY ($1)) OR EXISTS (SELECT FROM import WHERE source = ANY ($1))',
    [names],
  );
  return found.length > 0;
}
