import { type GpsTime, HOUR_SECONDS } from '#gps';
import {
  addSighting,
  BLOCK_SECONDS,
  blockAddress,
  blockKey,
  type Copy,
  findMisfiledSightings,
  hourOf,
  type Period,
  type Sighting,
  SIGHTING_REACH_SECONDS,
  SightingGatherer,
  sightingKey,
  unitePeriods,
} from '#health';
import { query, type Sql, write } from '../database/sql.js';
import { stationsFromHex, toJson } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';

type StoredSighting = Sighting & { readonly misfiled: boolean };

async function readSightings(sql: Sql, condition: string, parameters: unknown[]): Promise<StoredSighting[]> {
  const rows = await query<Omit<StoredSighting, 'stations'> & { stations: string }>(
    sql,
    `SELECT * FROM sighting WHERE ${condition}`,
    parameters,
  );
  return rows.map((row) => ({ ...row, stations: stationsFromHex(row.stations) }));
}

function hoursOf(keys: readonly number[]): GpsTime[] {
  return [...new Set(keys.map((key) => hourOf(blockAddress(key).start)))];
}

/** Those of the hours of these blocks. */
export async function readMisfiledSightings(sql: Sql, keys: readonly number[]): Promise<Sighting[]> {
  return keys.length === 0 ? [] : readSightings(sql, 'hour = ANY ($1) AND misfiled', [hoursOf(keys)]);
}

/**
 * Notes the LNAV orbits in some blocks, by `blockKey`, and decides again whose they are, also in `doubtful`. Returns
 * the blocks in which other frames than before may be another satellite's.
 */
export async function updateSightings(
  revision: Revision,
  blocks: ReadonlyMap<number, readonly Copy[]>,
  doubtful: readonly Period[],
): Promise<number[]> {
  const { sql, siteMap } = revision;
  const grown = await addSightings(sql, blocks);
  const hours = [...grown.values()].map(({ hour }) => ({ from: hour, to: hour + 1 }));
  const reach = ({ from, to }: Period): Period => ({
    from: from - SIGHTING_REACH_SECONDS,
    to: to + SIGHTING_REACH_SECONDS,
  });
  const affected: StoredSighting[] = [];
  for (const period of unitePeriods([...hours, ...doubtful].map(reach))) {
    const near = await readSightings(sql, 'hour >= $1::bigint AND hour < $2::bigint', Object.values(reach(period)));
    const misfiled = new Set(findMisfiledSightings(near, siteMap));
    for (const sighting of near.filter(({ hour }) => hour >= period.from && hour < period.to)) {
      const isMisfiled = misfiled.has(sighting);
      if (isMisfiled !== sighting.misfiled || (isMisfiled && grown.has(sightingKey(sighting))))
        affected.push({ ...sighting, misfiled: isMisfiled });
    }
  }
  await writeSightings(sql, affected, 'misfiled = excluded.misfiled');
  return affected.flatMap(({ prn, hour }) =>
    Array.from({ length: HOUR_SECONDS / BLOCK_SECONDS }, (_, block) => blockKey(prn, 'L1CA', hour) + block),
  );
}

/** Returns those that are new or have grown, by `sightingKey`. */
async function addSightings(sql: Sql, blocks: ReadonlyMap<number, readonly Copy[]>): Promise<Map<string, Sighting>> {
  const gatherer = new SightingGatherer();
  for (const [key, copies] of blocks) {
    const { prn, signal } = blockAddress(key);
    if (signal === 'L1CA') gatherer.add(prn, copies);
  }
  const seen = [...gatherer.sightings.values()];
  if (seen.length === 0) return new Map();
  const stored = await readSightings(sql, 'hour = ANY ($1)', [[...new Set(seen.map(({ hour }) => hour))]]);
  const known = new Map<string, Sighting>(stored.map((sighting) => [sightingKey(sighting), sighting]));
  const keys = new Set(seen.filter((sighting) => addSighting(known, sighting)).map(sightingKey));
  const grown = new Map([...known].filter(([key]) => keys.has(key)));
  const rows = [...grown.values()].map((sighting) => ({ ...sighting, misfiled: false }));
  await writeSightings(sql, rows, 'first = excluded.first, stations = excluded.stations');
  return grown;
}

async function writeSightings(sql: Sql, sightings: readonly StoredSighting[], update: string): Promise<void> {
  if (sightings.length === 0) return;
  await write(
    sql,
    `INSERT INTO sighting SELECT * FROM json_populate_recordset(NULL::sighting, $1) ON CONFLICT (hour, prn, words) DO UPDATE SET ${update}`,
    [toJson(sightings)],
  );
}
