import type { DataSource } from 'typeorm';
import type { Roster } from '#health';
import { Problem } from '#service';
import {
  appendDecision,
  awaitDecision,
  hasEvidence,
  type NewDecision,
  readDecisions,
  type StoredDecision,
} from '#store';

/** Short of the time after which proxies and clients give up. */
const WAIT_MS = 20_000;

/** Records a decision, and gives the projection time to act on it. Returns its id, and every decision. */
export async function decide(database: DataSource, decision: NewDecision): Promise<[string, StoredDecision[]]> {
  const id = await appendDecision(database, decision, new Date());
  await awaitDecision(database, id, WAIT_MS);
  return [id, await readDecisions(database)];
}

/** A mistyped name must not look like a success. */
export async function requireKnown(database: DataSource, roster: Roster, name: string): Promise<void> {
  const { names, isAdded } = roster.entryOf(name);
  if (!isAdded && !(await hasEvidence(database, names)))
    throw new Problem(404, `No station or import is called "${name}".`);
}
