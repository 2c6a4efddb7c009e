import type { Alert } from '#contract';
import { columns, query, type Sql } from '../database/sql.js';

/** Notes the status, if any, that each alert is now announced with. Returns all that each has had, by its id. */
export async function noteAlertStatuses(
  sql: Sql,
  alerts: readonly { readonly id: string; readonly status: Alert['status'] | null }[],
): Promise<Map<string, Alert['status'][]>> {
  const rows = await query<{ alert: string; statuses: Alert['status'][] }>(
    sql,
    `WITH told AS (SELECT * FROM unnest($1::bigint[], $2::text[]) AS told (alert, status) WHERE status IS NOT NULL),
       noted AS (INSERT INTO alert_status SELECT * FROM told ON CONFLICT DO NOTHING)
     SELECT alert, array_agg(status ORDER BY status) AS statuses
     FROM (SELECT * FROM told UNION SELECT * FROM alert_status WHERE alert = ANY ($1)) known GROUP BY alert`,
    columns(
      alerts,
      ({ id }) => id,
      ({ status }) => status,
    ),
  );
  return new Map(rows.map(({ alert, statuses }) => [alert, statuses]));
}
