import type { RulesInForce } from '#contract';
import { formatUtc, type GpsTime } from '#gps';
import type { Head } from '../database/entities.js';
import { query, type Sql } from '../database/sql.js';

/** What the stored history is judged by, and how much of it is still as other rules or sites left it. */
export async function readRules(sql: Sql, head: Head): Promise<RulesInForce> {
  const { rulesVersion: version, profile, holdSeconds, minSites, olderRulesBefore, rejudgeSeconds } = head;
  const olderBefore = olderRulesBefore > 0 ? formatUtc(olderRulesBefore) : null;
  const rules = { version, profile, holdSeconds, minSites, olderBefore, rejudging: null };
  if (rejudgeSeconds === 0) return rules;
  const [{ from, to, left }] = await query<{ from: GpsTime; to: GpsTime; left: number }>(
    sql,
    'SELECT min(starts) AS from, max(ends) AS to, sum(ends - starts)::float8 AS left FROM rejudge_backlog',
  );
  const done = Math.floor(1000 * (1 - left / rejudgeSeconds)) / 1000;
  return { ...rules, rejudging: { from: formatUtc(from), to: formatUtc(to), done } };
}
