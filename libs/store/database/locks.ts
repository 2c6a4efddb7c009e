import { query, type Sql } from './sql.js';

/** Any numbers will do, as long as every version uses the same. */
const ADVISORY_LOCKS = { migration: 0x6e6176, alerts: 0x616c7274 };

/** Waits until no other transaction does this job, and keeps the others out until this one ends. */
export async function takeTurn(sql: Sql, job: keyof typeof ADVISORY_LOCKS): Promise<void> {
  await query(sql, 'SELECT pg_advisory_xact_lock($1)', [ADVISORY_LOCKS[job]]);
}
