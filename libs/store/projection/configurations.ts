import { type GpsTime, MAX_PRN } from '#gps';
import {
  CONFIGURATION_SECONDS,
  type ConfigurationClaim,
  type ConfigurationSpan,
  configurationSpans,
  joinPeriods,
  type Period,
  unitePeriods,
} from '#health';
import type { Revision } from '../tables/revision.js';
import { columns, query, write } from '../database/sql.js';
import { claimOf, type ClaimRow } from '../tables/claims.js';

const CURRENT_CLAIMS = `claim WHERE kind = 'configuration' AND known_to IS NULL AND source IN ('L1CA', 'L1C', 'SEM')`;
const EVERY_PRN = `ARRAY(SELECT generate_series(0, ${MAX_PRN})::smallint)`;

/** Holds the vote on configuration codes again, wherever claims that came or went could sway it. */
export async function reconsiderConfigurations(revision: Revision, changed: readonly ClaimRow[]): Promise<void> {
  const claims = changed.filter(({ kind }) => kind === 'configuration');
  if (claims.length === 0) return;
  // A claim stops mattering when its transmitter repeats it.
  const periods = await query<Period>(
    revision.sql,
    `SELECT changed.time AS from, coalesce(
       (SELECT min(time) FROM ${CURRENT_CLAIMS} AND transmitter = changed.transmitter AND source = changed.source
          AND body = changed.body AND time > changed.time AND time < changed.time + $5), changed.time + $5) AS to
     FROM unnest($1::smallint[], $2::text[], $3::int[], $4::text[]) AS changed (transmitter, source, time, body)`,
    [
      ...columns(
        claims,
        ({ transmitter }) => transmitter,
        ({ source }) => source,
        ({ time }) => time,
        ({ body }) => body,
      ),
      CONFIGURATION_SECONDS,
    ],
  );
  for (const period of unitePeriods(periods)) await voteOnConfigurations(revision, period);
}

export async function voteOnConfigurations(revision: Revision, period: Period): Promise<void> {
  const { sql, recordedAt } = revision;
  const rows = await query<ClaimRow>(
    sql,
    `SELECT kind, transmitter, source, body, max(time) AS time
     FROM ${CURRENT_CLAIMS} AND transmitter = ANY (${EVERY_PRN}) AND time > $1::int - $3 AND time < $2
     GROUP BY kind, transmitter, source, body, greatest(time, $1)`,
    [period.from, period.to, CONFIGURATION_SECONDS],
  );
  const stored = await query<ConfigurationSpan & { id: string }>(
    sql,
    `SELECT id, prn, code, starts AS from, ends AS to FROM configuration
     WHERE prn = ANY (${EVERY_PRN}) AND known_to IS NULL AND ends >= $1 AND starts <= $2`,
    [period.from, period.to],
  );
  const spans = joinSpans([
    ...stored.filter(({ from }) => from < period.from).map((span) => ({ ...span, to: Math.min(span.to, period.from) })),
    ...configurationSpans(rows.map(claimOf) as ConfigurationClaim[], period),
    ...stored.filter(({ to }) => to > period.to).map((span) => ({ ...span, from: Math.max(span.from, period.to) })),
  ]);
  const gone = stored.filter((old) => !spans.some((span) => sameSpan(span, old)));
  const added = spans.filter((span) => !stored.some((old) => sameSpan(span, old)));
  if (gone.length + added.length === 0) return;
  await write(
    sql,
    `WITH ended AS (UPDATE configuration SET known_to = $6 WHERE id = ANY ($5))
     INSERT INTO configuration (prn, starts, ends, code, known_from)
     SELECT *, $6 FROM unnest($1::smallint[], $2::int[], $3::int[], $4::smallint[])`,
    [
      ...columns(
        added,
        ({ prn }) => prn,
        ({ from }) => from,
        ({ to }) => to,
        ({ code }) => code,
      ),
      gone.map(({ id }) => id),
      recordedAt,
    ],
  );
  for (const prn of new Set([...gone, ...added].map((span) => span.prn))) {
    const [before, after] = [gone, added].map((all) => all.filter((span) => span.prn === prn));
    for (const difference of differences(before, after)) revision.markStale(prn, difference);
  }
}

function sameSpan(a: ConfigurationSpan, b: ConfigurationSpan): boolean {
  return a.prn === b.prn && a.code === b.code && a.from === b.from && a.to === b.to;
}

function joinSpans(spans: ConfigurationSpan[]): ConfigurationSpan[] {
  spans.sort((a, b) => a.prn - b.prn || a.from - b.from);
  return joinPeriods(spans, (a, b) => a.prn === b.prn && a.code === b.code);
}

/** The periods in which one satellite's code differs. */
function differences(before: readonly ConfigurationSpan[], after: readonly ConfigurationSpan[]): Period[] {
  const edges = [...new Set([...before, ...after].flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
  const codeAt = (spans: readonly ConfigurationSpan[], time: GpsTime): number | undefined =>
    spans.find(({ from, to }) => from <= time && time < to)?.code;
  return edges
    .slice(1)
    .map((to, index) => ({ from: edges[index], to }))
    .filter(({ from }) => codeAt(before, from) !== codeAt(after, from));
}
