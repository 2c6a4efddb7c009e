import { formatUtc } from '#gps';
import type { Transition } from '#contract';
import { viewSubject } from '#health';
import type { StoredTransition } from '../database/entities.js';
import { query, type Sql } from '../database/sql.js';

/** The transitions after a cursor, in commit order. The feed begins after cursor 0. */
export async function readTransitions(sql: Sql, after: string, limit: number): Promise<Transition[]> {
  const rows = await query<StoredTransition>(
    sql,
    'SELECT *, recorded_at AS "recordedAt" FROM transition WHERE cursor > $1 ORDER BY cursor LIMIT $2',
    [after, limit],
  );
  return rows.map(viewTransition);
}

function viewTransition(row: StoredTransition): Transition {
  const { cursor, kind, prn, previous, status, basis, confirmed, replaces } = row;
  return {
    ...{ cursor, kind, prn, ...viewSubject(row.subject) },
    at: formatUtc(row.at),
    recordedAt: row.recordedAt.toISOString(),
    ...{ previous, status, basis, reasons: [...row.reasons], stations: [...row.stations], confirmed, replaces },
  };
}
