import { EVERY_PRN, type GpsTime } from '#gps';
import { type Interval, type Period, SUBJECTS } from '#health';
import { query, type Sql } from '../database/sql.js';
import { CURRENT_IN_SCOPE, type Scope, scopeColumns, SCOPES } from '../tables/intervals.js';

/** The least that shows an interval on a chart. Only an unhealthy one has its reasons. */
export interface VerdictSpan extends Pick<Interval, 'from' | 'to' | 'status' | 'basis' | 'reasons'> {
  /** Which of the scopes found it. */
  readonly scope: number;
  readonly confirmed: boolean;
}

const ROWS_AT_ONCE = 20_000;

/** Every interval in these scopes, each scope's in time order, and never many in memory. */
export async function* readSpans(sql: Sql, scopes: readonly Scope[]): AsyncGenerator<VerdictSpan[]> {
  let unfinished = scopes.map((scope, index) => ({ ...scope, index }));
  while (unfinished.length > 0) {
    const limit = Math.ceil(ROWS_AT_ONCE / unfinished.length);
    const spans = await query<VerdictSpan>(
      sql,
      `SELECT ($6::int[])[position] AS scope, found.* FROM ${SCOPES}, LATERAL (
         SELECT starts AS from, ends AS to, status, basis, confirmed,
           CASE status WHEN 'unhealthy' THEN reasons ELSE '[]' END AS reasons
         FROM ${CURRENT_IN_SCOPE} ORDER BY starts LIMIT $5) found
       ORDER BY position, "from"`,
      [...scopeColumns(unfinished), limit, unfinished.map(({ index }) => index)],
    );
    yield spans;
    const reached = new Map(spans.map(({ scope, to }) => [scope, to]));
    unfinished = unfinished
      .map((scope) => ({ ...scope, from: reached.get(scope.index) ?? scope.to }))
      .filter(({ from, to }) => from < to);
  }
}

/** From the start of the stored history until `to`, if it began before then. */
export async function readExtent(sql: Sql, to: GpsTime): Promise<Period | undefined> {
  const [{ from }] = await query<{ from: GpsTime | null }>(
    sql,
    `SELECT min((SELECT min(starts) FROM health_interval WHERE prn = each.prn AND subject = kind.subject)) AS from
     FROM unnest($1::smallint[]) AS each (prn), unnest($2::text[]) AS kind (subject)`,
    [EVERY_PRN, SUBJECTS],
  );
  return from !== null && from < to ? { from, to } : undefined;
}
