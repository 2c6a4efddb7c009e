import type { StationState } from '#contract';
import type { Ecef, GpsTime } from '#gps';
import { POSITION_LEAD_SECONDS, type Roster } from '#health';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql } from '../database/sql.js';

/** A stream from which nothing has arrived for this long is silent. It is also how long a verdict holds. */
const SILENT_SECONDS = 120;
/** A stream whose frames take longer than this to arrive is late. */
export const LATE_SECONDS = 60;

export interface StoredStation {
  readonly number: number;
  readonly name: string;
  readonly firstHeardAt: Date;
  readonly lastHeardAt: Date;
  /** When a stream, rather than a file, last delivered anything. */
  readonly lastLiveAt: Date | null;
  readonly lastFrame: GpsTime | null;
  /** Seconds. */
  readonly latency: number | null;
}

export interface StationFilter {
  readonly names?: readonly string[];
  readonly kind?: 'live' | 'recording';
  /** Only those whose names come after this one. */
  readonly after?: string;
  /** Only streams that have delivered nothing since. */
  readonly liveBefore?: Date;
  readonly limit?: number;
}

/** In order of name. A station is numbered just before its first delivery commits, and is not listed until then. */
export function readStations(sql: Sql, filter: StationFilter = {}): Promise<StoredStation[]> {
  const { names, kind, after, liveBefore, limit } = filter;
  return query(
    sql,
    `SELECT id AS number, name, first_heard_at AS "firstHeardAt", last_heard_at AS "lastHeardAt",
       last_live_at AS "lastLiveAt", last_frame AS "lastFrame", latency
     FROM station WHERE last_heard_at > 'epoch' AND ($1::text[] IS NULL OR name = ANY ($1)) AND ($2::text IS NULL OR name > $2)
       AND ($4::boolean IS NULL OR (last_live_at IS NOT NULL) = $4) AND ($5::timestamptz IS NULL OR last_live_at < $5)
     ORDER BY name LIMIT $3`,
    [names ?? null, after ?? null, limit ?? null, kind ? kind === 'live' : null, liveBefore ?? null],
  );
}

/** `now` is in Unix milliseconds. */
export function stationState({ lastLiveAt, latency }: StoredStation, now: number): StationState {
  if (!lastLiveAt) return 'recording';
  if (now - lastLiveAt.getTime() > SILENT_SECONDS * 1000) return 'silent';
  return (latency ?? 0) > LATE_SECONDS ? 'late' : 'online';
}

/** Of the names that one station has had, the one that was heard last stands for it, under its newest name. */
export function underNewestNames(stations: readonly StoredStation[], roster: Roster): StoredStation[] {
  const byName = new Map<string, StoredStation>();
  for (const station of stations.toSorted(
    (a, b) => Number(a.lastLiveAt) - Number(b.lastLiveAt) || Number(a.lastHeardAt) - Number(b.lastHeardAt),
  )) {
    const { name } = roster.entryOf(station.name);
    byName.set(name, { ...station, name });
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The streams, and the stations that an operator has added, as far as they have been heard. */
export async function readLiveStations(sql: Sql, roster: Roster): Promise<StoredStation[]> {
  const added = roster.entries.filter(({ isAdded }) => isAdded).flatMap(({ names }) => names);
  const others = added.length === 0 ? [] : await readStations(sql, { names: added, kind: 'recording' });
  return underNewestNames([...(await readStations(sql, { kind: 'live' })), ...others], roster);
}

/** The live stations that are silent under all their names. The others, which may be thousands, are not read. */
export async function readSilentStations(sql: Sql, roster: Roster, now: number): Promise<StoredStation[]> {
  const silent = await readStations(sql, { liveBefore: new Date(now - SILENT_SECONDS * 1000) });
  const names = silent.map(({ name }) => roster.entryOf(name).names).flatMap((own) => (own.length > 1 ? own : []));
  const renamed = names.length === 0 ? [] : await readStations(sql, { names, kind: 'live' });
  return underNewestNames([...silent, ...renamed], roster).filter((each) => stationState(each, now) === 'silent');
}

/** Each station's last position by its time, or else its first. */
export async function readPlaces(sql: Sql, times: ReadonlyMap<number, GpsTime>): Promise<Map<number, Ecef>> {
  const rows = await query<{ id: number; position: Ecef | null }>(
    sql,
    `SELECT id, coalesce(
       (SELECT position FROM station_position WHERE station = id AND time <= until ORDER BY time DESC LIMIT 1),
       (SELECT position FROM station_position WHERE station = id ORDER BY time LIMIT 1)) AS position
     FROM unnest($1::int[], $2::int[]) AS wanted (id, until)`,
    [[...times.keys()], [...times.values()].map((time) => storableTime(time + POSITION_LEAD_SECONDS))],
  );
  return new Map(rows.flatMap(({ id, position }) => (position ? [[id, position] as const] : [])));
}
