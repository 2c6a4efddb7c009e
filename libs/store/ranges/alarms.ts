import {
  BLOCK_SECONDS,
  blockKey,
  blockStart,
  MAX_DROPOUT_SECONDS,
  MAX_RECORD_SECONDS,
  NO_STATIONS,
  type RangeDropout,
  type Span,
  splitPeriod,
  stationSetOf,
  unitePeriods,
  type UntrackableAlarm,
  untrackableByRanges,
} from '#health';
import { joinDropouts } from '#ranging';
import { query, type Sql, write } from '../database/sql.js';
import { alarmFromJson, spansFromJson, toJson } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';
import { readSignalBlocks } from '../tables/signal-blocks.js';
import { periodColumns, type SatellitePeriod } from '../tables/satellite-periods.js';

/** Those of the scopes in which there is a dropout. New frames there may show that the satellite was heard after all. */
export async function withDropouts(sql: Sql, scopes: readonly SatellitePeriod[]): Promise<SatellitePeriod[]> {
  if (scopes.length === 0) return [];
  return query(
    sql,
    `SELECT satellite AS prn, starts AS from, starts + ${BLOCK_SECONDS} AS to
     FROM unnest($1::smallint[], $2::int[], $3::int[]) AS scope (satellite, first, ends),
       LATERAL (SELECT starts FROM range_silence WHERE starts > first - ${BLOCK_SECONDS} AND starts < ends
         AND prn = satellite AND json_array_length(silences) > 0 OFFSET 0) found`,
    periodColumns(scopes),
  );
}

/** Decides afresh on the `untrackable` alarms that pseudoranges witness, wherever they may meet the scopes. */
export async function updateAlarms(revision: Revision, scopes: readonly SatellitePeriod[]): Promise<void> {
  for (const prn of new Set(scopes.map((scope) => scope.prn))) {
    const begun = scopes
      .filter((scope) => scope.prn === prn)
      .map(({ from, to }) => ({ from: from - MAX_DROPOUT_SECONDS, to }));
    for (const period of unitePeriods(begun)) await replaceAlarms(revision, { ...period, prn });
  }
}

/** Those whose satellite was last measured in the scope. */
async function replaceAlarms(revision: Revision, scope: SatellitePeriod): Promise<void> {
  const [{ sql }, { prn, from, to }] = [revision, scope];
  const alarms = await alarmsIn(sql, scope);
  const OWN = 'untrackable WHERE by_ranges AND prn = $1';
  const rows = await query<{ body: string }>(sql, `SELECT body FROM ${OWN} AND since >= $2 AND since < $3`, [
    prn,
    from,
    to,
  ]);
  const wanted = new Map(alarms.map((alarm) => [toJson(alarm), alarm]));
  const gone = rows.filter(({ body }) => !wanted.delete(body)).map(({ body }) => alarmFromJson(body));
  if (gone.length + wanted.size === 0) return;
  await write(sql, `DELETE FROM ${OWN} AND since = ANY ($2)`, [prn, gone.map(({ since }) => since)]);
  await write(
    sql,
    `INSERT INTO untrackable (prn, signal, by_ranges, since, body)
     SELECT $1, 'L1CA', true, * FROM unnest($2::int[], $3::text[])`,
    [prn, [...wanted.values()].map(({ since }) => since), [...wanted.keys()]],
  );
  // After an alarm, neither an older record nor another signal may call the signal healthy.
  for (const alarm of [...gone, ...wanted.values()]) {
    revision.markStale(prn, { from: alarm.since, to: alarm.to + MAX_RECORD_SECONDS });
  }
}

async function alarmsIn(sql: Sql, { prn, from, to }: SatellitePeriod): Promise<UntrackableAlarm[]> {
  const rows = await query<{ dropouts: RangeDropout[] }>(
    sql,
    'SELECT silences AS dropouts FROM range_silence WHERE prn = $1 AND starts >= $2 AND starts < $3::bigint ORDER BY starts',
    [prn, blockStart(from), to + MAX_DROPOUT_SECONDS],
  );
  const dropouts = joinDropouts(rows.flatMap((row) => row.dropouts)).filter(({ since }) => since >= from && since < to);
  if (dropouts.length === 0) return [];
  const spans = await readSpans(sql, dropouts);
  const stations = await query<{ id: number; name: string }>(
    sql,
    'SELECT id, name FROM station WHERE name = ANY ($1)',
    [dropouts.flatMap(({ witnesses }) => witnesses)],
  );
  return untrackableByRanges(dropouts, spans, (names) =>
    stations.reduce((all, { id, name }) => (names.includes(name) ? all | stationSetOf(id) : all), NO_STATIONS),
  );
}

/** What the frames of L1 C/A say in the blocks of some scopes, and in the one after each. */
async function readSpans(sql: Sql, scopes: readonly SatellitePeriod[]): Promise<Span[]> {
  const keys = scopes.flatMap(({ prn, from, to }) =>
    splitPeriod({ from: blockStart(from), to: to + BLOCK_SECONDS }, BLOCK_SECONDS).map((block) =>
      blockKey(prn, 'L1CA', block.from),
    ),
  );
  return [...(await readSignalBlocks(sql, [...new Set(keys)])).values()].flatMap(({ spans }) => spansFromJson(spans));
}
