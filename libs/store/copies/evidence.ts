import { EVERY_PRN, type GpsTime, HOUR_SECONDS, type Signal } from '#gps';
import {
  BLOCK_SECONDS,
  type BlockAddress,
  blockStart,
  type ContentRead,
  type Copy,
  MAX_RECORD_SECONDS,
  type Period,
  POSITION_LEAD_SECONDS,
  POSITION_LIFE_SECONDS,
  type RecordRead,
  type StationLocated,
  blockAddress,
  hourOf,
  splitPeriod,
  withoutExcluded,
} from '#health';
import { digestOf } from '../database/digest.js';
import type { AlmanacFile } from '../database/entities.js';
import { query, type Sql } from '../database/sql.js';
import { DOCUMENT_COUNTS } from '../log/documents.js';
import { readBlocksAt } from '../blocks/block-table.js';
import { copiesAt, FRAME_BLOCKS } from '../log/frames.js';
import { notExcluded, readRoster, RECORD_COUNTS } from '../tables/decisions.js';
import { readHead } from '../tables/head.js';
import { readSiteMap } from '../tables/site-maps.js';

// The log of a period, less what operators have excluded, a little at a time. No transaction is held, so a slow reader holds nothing up. The periods must
// be storable times.

const ROWS_AT_ONCE = 500;

export interface StoredBlock extends BlockAddress {
  readonly copies: readonly Copy[];
}

/** The blocks of each three minutes in turn, with only their frames that end in the period. */
export async function* streamFrames(sql: Sql, { from, to }: Period, signal?: Signal): AsyncGenerator<StoredBlock[]> {
  const siteMap = await readSiteMap(sql, await readHead(sql));
  for (let next = hourOf(from); ;) {
    const [{ first }] = await query<{ first: GpsTime | null }>(
      sql,
      'SELECT min(starts) AS first FROM frame_block WHERE starts >= $1 AND starts < $2',
      [next, to],
    );
    if (first === null) return;
    next = Math.min(hourOf(first) + HOUR_SECONDS, to);
    const starts = splitPeriod({ from: Math.max(hourOf(first), blockStart(from)), to: next }, BLOCK_SECONDS).map(
      (each) => each.from,
    );
    const stored = [...(await readBlocksAt(sql, FRAME_BLOCKS, starts))]
      .map(([key, bytes]) => ({ key, bytes, ...blockAddress(key) }))
      .filter((block) => block.signal === (signal ?? block.signal))
      .sort((a, b) => a.prn - b.prn || a.signal.localeCompare(b.signal, 'en'));
    for (const start of starts) {
      yield stored
        .filter((block) => block.start === start)
        .map(({ key, bytes, ...address }) => {
          const copies = withoutExcluded(copiesAt(key, bytes), siteMap.excludedIn(start));
          return { ...address, copies: copies.filter(({ time }) => time >= from && time < to) };
        });
    }
  }
}

const RECORDS_IN_FORCE = `record WHERE prn = ANY ($1::smallint[]) AND time >= $2 AND time < $3 AND fit_end > $4
  AND ${RECORD_COUNTS}`;

export interface StoredRecord {
  readonly record: RecordRead;
  readonly misfiled: boolean;
}

/** The records whose fit meets the period, in time order. */
export async function* streamRecords(sql: Sql, { from, to }: Period): AsyncGenerator<StoredRecord[]> {
  for (let next = from - MAX_RECORD_SECONDS; ;) {
    const [{ first }] = await query<{ first: GpsTime | null }>(
      sql,
      `SELECT min((SELECT min(time) FROM record WHERE prn = each.prn AND time >= $2 AND time < $3)) AS first
       FROM unnest($1::smallint[]) AS each (prn)`,
      [EVERY_PRN, next, to],
    );
    if (first === null) return;
    next = Math.min(first + HOUR_SECONDS, to);
    yield await query<StoredRecord>(
      sql,
      `SELECT body AS record, orbit_of IS NOT NULL AS misfiled FROM ${RECORDS_IN_FORCE} ORDER BY time, prn, digest`,
      [EVERY_PRN, first, next, from],
    );
  }
}

/** Enough for years of daily files, and few enough to look through in seconds. */
const RECORDS_LOOKED_AT = 200_000;

/** Whether LNAV records of the period lack their clock terms, which version 0.1.0 did not keep. */
export async function hasRecordsWithoutClock(sql: Sql, { from, to }: Period): Promise<boolean> {
  const found = await query(
    sql,
    `SELECT true FROM (SELECT body FROM ${RECORDS_IN_FORCE} LIMIT ${RECORDS_LOOKED_AT}) sample
     WHERE body ->> 'message' = 'LNAV' AND body -> 'clock' IS NULL LIMIT 1`,
    [EVERY_PRN, from - MAX_RECORD_SECONDS, to, from],
  );
  return found.length > 0;
}

/** The positions that may count at some time of the period. */
export async function* streamPositions(sql: Sql, { from, to }: Period): AsyncGenerator<StationLocated[]> {
  for (let after: unknown[] = [-1, 0, []]; ;) {
    const rows = await query<StationLocated & { id: number }>(
      sql,
      `SELECT 'position' AS type, id, name AS station, time, position FROM station_position JOIN station ON id = station_position.station
       WHERE (station_position.station, time, position) > ($1, $2, $3::float8[]) AND time > $4 AND time < $5
         AND ${notExcluded('station.name', 'time')}
       ORDER BY station_position.station, time, position LIMIT ${ROWS_AT_ONCE}`,
      [...after, from - POSITION_LIFE_SECONDS, to + POSITION_LEAD_SECONDS],
    );
    const last = rows.at(-1);
    if (!last) return;
    yield rows;
    after = [last.id, last.time, last.position];
  }
}

/** The almanac files whose time of applicability lies in the period. */
export async function* streamAlmanacs(sql: Sql, { from, to }: Period): AsyncGenerator<AlmanacFile[]> {
  for (let after = ''; ;) {
    const rows = await query<{ digest: string; body: AlmanacFile }>(
      sql,
      `SELECT digest, body FROM almanac_file WHERE digest > $1 AND ${DOCUMENT_COUNTS} ORDER BY digest LIMIT ${ROWS_AT_ONCE}`,
      [after],
    );
    if (rows.length === 0) return;
    yield rows.map(({ body }) => body).filter(({ time }) => time >= from && time < to);
    after = rows[rows.length - 1].digest;
  }
}

/** The digests of those files that were copies of one another, which must never confirm each other. */
export async function readTwins(sql: Sql): Promise<ContentRead[]> {
  const twins = await query<ContentRead>(
    sql,
    `SELECT 'content' AS type, source AS station, digest FROM file_content
     WHERE digest IN (SELECT digest FROM file_content GROUP BY digest HAVING count(*) > 1) ORDER BY digest, source`,
  );
  // An export has no other way to say that an operator has made some names one site.
  const grouped = (await readRoster(sql, 'applied')).groups.flatMap((names) =>
    names.map((station): ContentRead => ({ type: 'content', station, digest: digestOf(names) })),
  );
  return [...twins, ...grouped];
}
