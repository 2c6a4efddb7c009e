import type { EntityManager } from 'typeorm';
import type { Session } from './session.js';
import type { Sql } from './sql.js';

/** A statement that takes this long may have a plan that was made while its tables were much smaller. */
const SLOW_MS = 100;
/** PostgreSQL's code for a prepared statement whose columns a migration has changed. */
const COLUMNS_CHANGED = '0A000';

export interface PipelineOptions {
  /**
   * For small work that is repeated every few seconds, where planning a statement takes as long as running it. A kept plan
   * takes each array to be short, which does not suit bulk data.
   */
  readonly keepsPlans?: boolean;
}

/** The name of each statement that has been prepared, in any session. They come from our source, so they are few. */
const NAMES = new Map<string, string>();
const withDoubtfulPlans = new WeakSet<Session>();

/**
 * Runs the work of a transaction so that `write` does not wait for its answer. PostgreSQL still takes the statements in
 * order, and meanwhile we work out the next. Rejects with the first failure, and returns only once all are answered.
 */
export async function inPipeline<T>(
  transaction: EntityManager,
  { keepsPlans = false }: PipelineOptions,
  work: (sql: Sql) => Promise<T>,
): Promise<T> {
  const session: Session = await transaction.queryRunner?.connect();
  // Not every pooler passes on prepared statements, or several statements at once.
  if (session.pooled) return work(transaction);

  const failures: unknown[] = [];
  let last: Promise<unknown> = Promise.resolve();
  let answeredAt = 0;
  const send = (text: string, values?: unknown[]): Promise<unknown[]> => {
    const [name, sentAt] = [keepsPlans && values ? nameOf(text) : undefined, performance.now()];
    const answer = session.query({ name, text, values }).then(({ rows }) => {
      const startedAt = Math.max(sentAt, answeredAt);
      answeredAt = performance.now();
      if (name && answeredAt - startedAt > SLOW_MS) withDoubtfulPlans.add(session);
      return rows as unknown[];
    });
    last = answer.catch((error: unknown) => failures.push(error));
    return answer;
  };

  session.pipeline = true;
  if (withDoubtfulPlans.delete(session)) void send('DISCARD PLANS');
  const [outcome] = await Promise.allSettled([
    work({
      query: send as Sql['query'],
      queue: (text, values) => void send(text, values),
      getRepository: (entity) => transaction.getRepository(entity),
    }),
  ]);
  await last;
  session.pipeline = false;
  // After one failure PostgreSQL refuses all that follows, with an error that does not name the cause.
  const [failure] = failures;
  if ((failure as { code?: string } | undefined)?.code === COLUMNS_CHANGED) session.connection.stream.destroy();
  if (failures.length > 0) throw failure;
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

function nameOf(statement: string): string {
  const name = NAMES.get(statement) ?? `navhealth_${NAMES.size}`;
  NAMES.set(statement, name);
  return name;
}
