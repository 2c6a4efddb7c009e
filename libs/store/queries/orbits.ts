import { DAY_SECONDS, type GpsTime, HOUR_SECONDS, type Orbit, SIGNALS } from '#gps';
import { type DataSetClaim, ORBIT_REACH_SECONDS } from '#health';
import { claimOf, type ClaimRow } from '../tables/claims.js';
import { RECORD_COUNTS } from '../tables/decisions.js';
import { believedAt, query, type Sql } from '../database/sql.js';
import { storableTime } from '../database/snapshot.js';
import { readAlmanacClaims } from './almanacs.js';

export interface KnownOrbit {
  readonly orbit: Orbit;
  readonly source: 'ephemeris' | 'almanac';
}

/** Past its fit an ephemeris drifts by some kilometres a day, which neither a map nor a sky plot shows. */
const EPHEMERIS_SECONDS = DAY_SECONDS;
/** From each transmitter, two rounds of the LNAV almanac's pages. */
const LAST_ALMANAC_PAGES = { seconds: ORBIT_REACH_SECONDS, mostEach: 70, newestOnly: true };
/** A recording's first minutes are placed by the almanac pages that follow them. */
const LOOK_AHEAD_SECONDS = HOUR_SECONDS / 4;

/** The best orbit known for each of these satellites around a time. */
export async function readOrbits(
  sql: Sql,
  prns: readonly number[],
  time: GpsTime,
  knownAt?: Date,
): Promise<Map<number, KnownOrbit>> {
  if (prns.length === 0) return new Map();
  const until = storableTime(time) + LOOK_AHEAD_SECONDS;
  const orbits = new Map<number, KnownOrbit>();
  const missing = (): number[] => prns.filter((prn) => !orbits.has(prn));

  for (const { transmitter, ephemeris } of await readLastDataSets(sql, prns, until, knownAt)) {
    orbits.set(transmitter, { orbit: ephemeris.orbit, source: 'ephemeris' });
  }
  // Records carry no stamp of when we learnt of them.
  for (const { prn, orbit } of knownAt ? [] : await readLastRecords(sql, missing(), until)) {
    orbits.set(prn, { orbit, source: 'ephemeris' });
  }
  for (const { entries } of await readAlmanacClaims(sql, {
    prns: missing(),
    at: until,
    knownAt,
    ...LAST_ALMANAC_PAGES,
  })) {
    for (const { prn, orbit } of entries) {
      if (orbit && prns.includes(prn) && !orbits.has(prn)) orbits.set(prn, { orbit, source: 'almanac' });
    }
  }
  return orbits;
}

/** Oldest first. */
async function readLastDataSets(
  sql: Sql,
  prns: readonly number[],
  until: GpsTime,
  knownAt?: Date,
): Promise<DataSetClaim[]> {
  const rows = await query<ClaimRow>(
    sql,
    `SELECT found.* FROM unnest($1::smallint[]) AS wanted (prn), unnest($2::text[]) AS heard (signal), LATERAL (
       SELECT kind, transmitter, source, time, body FROM claim
       WHERE kind = 'data_set' AND transmitter = wanted.prn AND source = heard.signal
         AND time <= $3 AND time > $3 - ${EPHEMERIS_SECONDS} AND ${believedAt('$4')}
       ORDER BY time DESC LIMIT 1) found ORDER BY time`,
    [prns, SIGNALS, until, knownAt ?? null],
  );
  return rows.map(claimOf) as DataSetClaim[];
}

async function readLastRecords(sql: Sql, prns: number[], until: GpsTime): Promise<{ prn: number; orbit: Orbit }[]> {
  if (prns.length === 0) return [];
  return query(
    sql,
    `SELECT found.* FROM unnest($1::smallint[]) AS wanted (prn), LATERAL (
       SELECT prn, body->'orbit' AS orbit FROM record
       WHERE prn = wanted.prn AND time <= $2 AND time > $2 - ${EPHEMERIS_SECONDS} AND orbit_of IS NULL
         AND ${RECORD_COUNTS}
       ORDER BY time DESC LIMIT 1) found`,
    [prns, until],
  );
}
