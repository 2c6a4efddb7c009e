import type { GpsTime } from '#gps';
import {
  BLOCK_SECONDS,
  blockKey,
  blockStart,
  type Copy,
  MAX_RECORD_SECONDS,
  type DataSetClaim,
  type Period,
  type SiteMap,
  withoutExcluded,
} from '#health';
import { type BroadcastSet, type CopiesAt, SET_LEAD_SECONDS, setsOfClaim, SetsInForce } from '#ranging';
import { columns, query, type Sql, write } from '../database/sql.js';
import { FRAME_BLOCKS, readFrames } from '../log/frames.js';
import { claimOf, type ClaimRow } from '../tables/claims.js';
import type { Revision } from '../tables/revision.js';
import { periodColumns, type SatellitePeriod } from '../tables/satellite-periods.js';

type Origin = 'frames' | 'records';

interface SetRow {
  readonly prn: number;
  readonly starts: GpsTime;
  readonly origin: Origin;
  readonly body: string;
}

function readRows(sql: Sql, scopes: readonly SatellitePeriod[], knownAt?: Date): Promise<SetRow[]> {
  return query(
    sql,
    `SELECT DISTINCT found.* FROM unnest($1::smallint[], $2::int[], $3::int[]) AS scope (satellite, first, ends),
       LATERAL (SELECT prn, starts, origin, body FROM broadcast_set WHERE prn = satellite AND starts >= first AND starts < ends
         AND known_from <= $4 AND (known_to IS NULL OR known_to > $4) OFFSET 0) found`,
    [...periodColumns(scopes), knownAt ?? 'infinity'],
  );
}

/** Right for every time in the scopes. */
export async function readSets(sql: Sql, scopes: readonly SatellitePeriod[], knownAt?: Date): Promise<SetsInForce> {
  const wide = scopes.map(({ prn, from, to }) => ({ prn, from: from - MAX_RECORD_SECONDS, to: to + SET_LEAD_SECONDS }));
  return new SetsInForce((await readRows(sql, wide, knownAt)).map(({ body }) => JSON.parse(body) as BroadcastSet));
}

/** The sets that became whole on L1 C/A in the scopes. */
export async function setsInFrames(
  { sql, siteMap, blocks }: Revision,
  scopes: readonly SatellitePeriod[],
): Promise<BroadcastSet[]> {
  const rows = await query<ClaimRow>(
    sql,
    `SELECT DISTINCT found.* FROM unnest($1::smallint[], $2::int[], $3::int[]) AS scope (prn, starts, ends),
       LATERAL (SELECT kind, transmitter, source, time, body FROM claim WHERE kind = 'data_set' AND transmitter = prn
         AND source = 'L1CA' AND time >= starts AND time < ends AND known_to IS NULL OFFSET 0) found`,
    periodColumns(scopes),
  );
  const claims = rows.map(claimOf).filter((claim) => claim.kind === 'data_set');
  const copiesAt = await readFramesBehind(sql, claims, siteMap, (keys) => blocks.of(FRAME_BLOCKS).peek(sql, keys));
  return claims.flatMap((claim) => setsOfClaim(claim, copiesAt));
}

/** The frames from which these data sets were read, as far as they count. */
export async function readFramesBehind(
  sql: Sql,
  claims: readonly DataSetClaim[],
  siteMap: SiteMap,
  read = (keys: readonly number[]): Promise<ReadonlyMap<number, readonly Copy[]>> => readFrames(sql, keys),
): Promise<CopiesAt> {
  const keys = claims.flatMap(({ transmitter, source, time }) =>
    [time - BLOCK_SECONDS, time].map((at) => blockKey(transmitter, source, at)),
  );
  const blocks = await read(keys);
  return (prn, signal, time) =>
    withoutExcluded(blocks.get(blockKey(prn, signal, time)) ?? [], siteMap.excludedIn(blockStart(time)));
}

/**
 * Makes `sets` the sets of an origin that were first sent in the scopes. Returns when pseudoranges may now have another
 * set in force, or undefined if no set has changed.
 */
export async function replaceSets(
  revision: Revision,
  origin: Origin,
  scopes: readonly SatellitePeriod[],
  sets: readonly BroadcastSet[],
): Promise<Period[] | undefined> {
  const { sql, recordedAt } = revision;
  const inScope = (set: BroadcastSet): boolean =>
    scopes.some(({ prn, from, to }) => prn === set.prn && from <= set.from && set.from < to);
  const wanted = new Map(sets.filter(inScope).map((set) => [JSON.stringify(set), set]));
  const stored = (await readRows(sql, scopes)).filter((row) => row.origin === origin);
  const gone = stored.filter(({ body }) => !wanted.delete(body)).map(({ body }) => JSON.parse(body) as BroadcastSet);
  const touched = [...gone, ...wanted.values()];
  if (touched.length === 0) return undefined;

  const reach = touched.map(({ prn, from }) => ({ prn, from: from - SET_LEAD_SECONDS, to: from + MAX_RECORD_SECONDS }));
  const spans = [...new Set(reach.map(({ prn }) => prn))].map((prn) => hull(reach.filter((each) => each.prn === prn)));
  // An archive of years has no pseudoranges, so nothing need be known of where its sets differ.
  const before = (await hasEpochsIn(sql, hull(spans))) && (await readSets(sql, spans));
  const keys = (all: readonly BroadcastSet[]): unknown[] =>
    columns(
      all,
      ({ prn }) => prn,
      ({ from }) => from,
    );
  await write(
    sql,
    `UPDATE broadcast_set SET known_to = $4 WHERE origin = $3 AND known_to IS NULL
       AND (prn, starts) IN (SELECT * FROM unnest($1::smallint[], $2::int[]))`,
    [...keys(gone), origin, recordedAt],
  );
  await write(
    sql,
    `INSERT INTO broadcast_set (prn, starts, body, origin, known_from)
     SELECT *, $4, $5 FROM unnest($1::smallint[], $2::int[], string_to_array($3, E'\\n'))`,
    [...keys([...wanted.values()]), [...wanted.keys()].join('\n'), origin, recordedAt],
  );
  revision.changed = true;
  if (!before) return [];
  const after = await readSets(sql, spans);
  return spans.flatMap((span) =>
    after.differences(before, span.prn).filter(({ from, to }) => to > span.from && from < span.to),
  );
}

/** With the margin that a difference of sets may reach beyond the period. */
async function hasEpochsIn(sql: Sql, { from, to }: Period): Promise<boolean> {
  const statement = 'SELECT FROM range_block WHERE starts > $1::bigint AND starts < $2::bigint AND NOT sealed LIMIT 1';
  return (await query(sql, statement, [from - MAX_RECORD_SECONDS, to + MAX_RECORD_SECONDS])).length > 0;
}

function hull(scopes: readonly SatellitePeriod[]): SatellitePeriod {
  return scopes.reduce((a, b) => ({ prn: a.prn, from: Math.min(a.from, b.from), to: Math.max(a.to, b.to) }));
}
