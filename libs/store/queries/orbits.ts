import { DAY_SECONDS, type GpsTime, HOUR_SECONDS, MAX_PRN, type Orbit, SIGNALS } from '#gps';
import { type AlmanacClaim, type DataSetClaim, FILE_TRANSMITTER } from '#health';
import { claimOf, type ClaimRow, subjectBit } from '../tables/claims.js';
import { believedAt, query, type Sql } from '../database/sql.js';
import { storableTime } from '../database/snapshot.js';

export interface KnownOrbit {
  readonly orbit: Orbit;
  readonly source: 'ephemeris' | 'almanac';
}

/** Past its fit an ephemeris drifts by some kilometres a day, which neither a map nor a sky plot shows. */
const EPHEMERIS_SECONDS = DAY_SECONDS;
const ALMANAC_SECONDS = 7 * DAY_SECONDS;
/** Two rounds of the LNAV almanac's pages. */
const ALMANAC_ROUNDS_SECONDS = 1500;
/** A recording's first minutes are placed by the almanac pages that follow them. */
const LOOK_AHEAD_SECONDS = HOUR_SECONDS / 4;

/** The best orbit known for each of these satellites around a time. */
export async function readOrbits(
  sql: Sql,
  prns: readonly number[],
  time: GpsTime,
  knownAt?: Date,
): Promise<Map<number, KnownOrbit>> {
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
  for (const { entries } of await readLastAlmanacs(sql, missing(), until, knownAt)) {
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
       ORDER BY time DESC LIMIT 1) found`,
    [prns, until],
  );
}

/** What each transmitter said of these satellites in the last rounds that it was heard, newest first. */
async function readLastAlmanacs(sql: Sql, prns: number[], until: GpsTime, knownAt?: Date): Promise<AlmanacClaim[]> {
  if (prns.length === 0) return [];
  const ofSpeaker = `claim WHERE kind = 'almanac' AND transmitter = speaker.transmitter AND source = speaker.source
    AND time <= $2 AND ${believedAt('$3')}`;
  const rows = await query<ClaimRow>(
    sql,
    `SELECT * FROM (SELECT DISTINCT ON (found.subjects) found.* FROM (
       SELECT generate_series(1, ${MAX_PRN}), source FROM unnest($4::text[]) AS source
       UNION ALL VALUES (${FILE_TRANSMITTER}, 'YUMA'), (${FILE_TRANSMITTER}, 'SEM')
     ) AS speaker (transmitter, source),
     LATERAL (SELECT time FROM ${ofSpeaker} AND time > $2 - ${ALMANAC_SECONDS} ORDER BY time DESC LIMIT 1) last,
     LATERAL (SELECT kind, transmitter, source, time, subjects, body FROM ${ofSpeaker}
       AND time > last.time - ${ALMANAC_ROUNDS_SECONDS} AND subjects & $1 <> 0 OFFSET 0) found
     ORDER BY found.subjects, found.time DESC) newest ORDER BY time DESC`,
    [String(prns.reduce((all, prn) => all | subjectBit(prn), 0n)), until, knownAt ?? null, SIGNALS],
  );
  return rows.map(claimOf) as AlmanacClaim[];
}
