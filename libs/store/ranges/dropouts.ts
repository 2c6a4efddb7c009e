import type { GpsTime } from '#gps';
import { BLOCK_SECONDS, type RangeDropout } from '#health';
import { findDropouts, passesFrom, type SiteOf, type StationPass, type Watched } from '#ranging';
import { columns, query, type Sql, write } from '../database/sql.js';
import type { Fold } from './fold-rows.js';
import type { FoldTable } from './folds.js';
import type { SatellitePeriod } from '../tables/satellite-periods.js';

/** Of the table `range_silence`. */
interface DropoutRow {
  readonly prn: number;
  readonly starts: GpsTime;
  readonly since: GpsTime;
  readonly dropouts: readonly RangeDropout[];
}

/** Finds the dropouts of every satellite in one block, and stores them. Returns the satellites whose row changed. */
export async function updateDropouts(
  sql: Sql,
  table: FoldTable,
  block: GpsTime,
  siteOf: SiteOf,
): Promise<SatellitePeriod[]> {
  const period = { from: block, to: block + BLOCK_SECONDS };
  const [before, own] = [await table.in(sql, block - BLOCK_SECONDS), await table.in(sql, block)];
  const stored = await query<DropoutRow>(
    sql,
    'SELECT starts, prn, since, silences AS dropouts FROM range_silence WHERE starts IN ($1, $2)',
    [block - BLOCK_SECONDS, block],
  );
  const rowAt = (starts: GpsTime, prn: number): DropoutRow | undefined =>
    stored.find((row) => row.starts === starts && row.prn === prn);

  const missed = missedIn(block, before, own);
  const measuredAt = new Map<number, GpsTime>();
  for (const { passes } of missed.size > 0 ? before.values() : []) {
    for (const { prn, last } of passes) measuredAt.set(prn, Math.max(last, measuredAt.get(prn) ?? last));
  }
  const changed: (Watched & { prn: number })[] = [];
  for (const prn of new Set([...missed.keys(), ...stored.map((row) => row.prn)])) {
    const last = Math.max(measuredAt.get(prn) ?? -Infinity, rowAt(block - BLOCK_SECONDS, prn)?.since ?? -Infinity);
    const [found, old] = [findDropouts(prn, period, missed.get(prn) ?? [], siteOf, last), rowAt(block, prn)];
    const isSame = found.since === old?.since && JSON.stringify(found.dropouts) === JSON.stringify(old?.dropouts ?? []);
    if (!isSame) changed.push({ ...found, prn });
  }
  if (changed.length === 0) return [];
  await write(
    sql,
    `WITH new AS (SELECT * FROM unnest($2::smallint[], $3::int[], $4::json[]) AS new (prn, since, dropouts)),
     gone AS (DELETE FROM range_silence WHERE starts = $1 AND prn IN (SELECT prn FROM new WHERE since IS NULL))
     INSERT INTO range_silence (starts, prn, since, silences) SELECT $1, * FROM new WHERE since IS NOT NULL
     ON CONFLICT (starts, prn) DO UPDATE SET since = excluded.since, silences = excluded.silences`,
    [
      block,
      ...columns(
        changed,
        ({ prn }) => prn,
        ({ since }) => since ?? null,
        ({ dropouts }) => JSON.stringify(dropouts),
      ),
    ],
  );
  return changed.map(({ prn }) => ({ prn, ...period }));
}

/** All passes in a block of the satellites that some station misses in it, by PRN. */
function missedIn(
  block: GpsTime,
  before: ReadonlyMap<string, Fold>,
  own: ReadonlyMap<string, Fold>,
): Map<number, StationPass[]> {
  const lasting = [...before.values()]
    .filter(({ station }) => !own.has(station))
    .map(({ station, passes }) => ({ station, passes: passesFrom(block, passes) }));
  const all = [...own.values(), ...lasting];
  const missed = new Map<number, StationPass[]>();
  for (const { passes } of all) for (const { prn, loss } of passes) if (loss) missed.set(prn, []);
  for (const { station, passes } of missed.size > 0 ? all : []) {
    for (const pass of passes) missed.get(pass.prn)?.push({ station, pass });
  }
  return missed;
}
