import { type GpsTime, MAX_PRN, SIGNALS } from '#gps';
import {
  type Advisory,
  ALMANAC_ENTRY_SECONDS,
  ALMANAC_FILE_SECONDS,
  type ConfigurationSpan,
  DATA_SET_REACH_SECONDS,
  FILE_TRANSMITTER,
  MAX_RECORD_SECONDS,
  type RecordRead,
  satelliteAdvisories,
  SUBJECTS,
} from '#health';
import { claimOf, type ClaimRow, subjectBit } from '../tables/claims.js';
import { believedAt, query, type Sql } from '../database/sql.js';
import { readDataSets } from './claims.js';
import { readIntervals } from '../tables/intervals.js';
import { storableTime } from '../database/snapshot.js';

/** A satellite's advisories in force at a time. One that began before the evidence that is read starts with it. */
export async function readAdvisories(
  sql: Sql,
  prn: number,
  time: GpsTime,
  configurations: readonly ConfigurationSpan[],
  knownAt?: Date,
): Promise<Advisory[]> {
  const at = storableTime(time);
  const period = { from: at - DATA_SET_REACH_SECONDS, to: at + 1 };
  const scopes = SUBJECTS.map((subject) => ({ prn, subject, ...period }));
  const intervals = (await readIntervals(sql, scopes, { knownAt })).flat();
  const dataSets = await readDataSets(sql, [prn], period, knownAt);
  const almanacs = await query<ClaimRow>(
    sql,
    `SELECT found.* FROM (
       SELECT generate_series(1, ${MAX_PRN}), source, ${ALMANAC_ENTRY_SECONDS} FROM unnest($4::text[]) AS source
       UNION ALL SELECT ${FILE_TRANSMITTER}, source, ${ALMANAC_FILE_SECONDS} FROM unnest('{YUMA,SEM}'::text[]) AS source
     ) AS speaker (transmitter, source, reach), LATERAL (
       SELECT kind, transmitter, source, time, body FROM claim
       WHERE kind = 'almanac' AND transmitter = speaker.transmitter AND source = speaker.source
         AND time <= $2 AND time > $2 - reach AND subjects & $1 <> 0 AND ${believedAt('$3')} OFFSET 0) found`,
    [String(subjectBit(prn)), at, knownAt ?? null, SIGNALS],
  );
  // Nothing records when a record was found to be misfiled.
  const misfiled = knownAt ? new Map<RecordRead, number>() : await readMisfiled(sql, prn, at);
  const claims = [...dataSets, ...almanacs.map(claimOf)];
  const advisories = satelliteAdvisories(prn, { intervals, configurations, claims, misfiled });
  return advisories.filter(({ from, to }) => from <= at && at < to);
}

async function readMisfiled(sql: Sql, prn: number, at: GpsTime): Promise<Map<RecordRead, number>> {
  const rows = await query<{ body: RecordRead; orbit_of: number }>(
    sql,
    `SELECT body, orbit_of FROM record
     WHERE prn = $1 AND time <= $2 AND time > $2 - ${MAX_RECORD_SECONDS} AND orbit_of IS NOT NULL`,
    [prn, at],
  );
  return new Map(rows.map(({ body, orbit_of: owner }) => [body, owner]));
}
