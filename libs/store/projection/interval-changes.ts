import type { GpsTime } from '#gps';
import { type Interval, type Join, NO_STATIONS, stationNumbers, stationsOf } from '#health';
import { GROWTH_MS } from '../tables/growth.js';
import { ALL_COLUMNS, type StationColumns } from '../tables/intervals.js';
import type { Revision } from '../tables/revision.js';
import type { StoredInterval } from '../tables/stored-intervals.js';
import { write } from '../database/sql.js';

/** Collects the difference between stored and new intervals, and writes it so that the old ones can still be read. */
export class IntervalChanges {
  private readonly removed: string[] = [];
  private readonly added: Interval[] = [];
  private readonly grown: ({ id: string; ends: GpsTime; kept?: number } & Partial<StationColumns>)[] = [];

  constructor(private readonly revision: Revision) {}

  replace(stored: readonly StoredInterval[], intervals: readonly Interval[]): void {
    const unmatched = new Map(stored.map((each) => [each.interval.from, each]));
    for (const interval of intervals) {
      const old = unmatched.get(interval.from);
      if (old && this.keep(old, interval)) unmatched.delete(interval.from);
      else this.added.push(interval);
    }
    for (const { id } of unmatched.values()) this.removed.push(id);
  }

  /** Whether the stored row can stand for the interval, as it is or by growing. */
  private keep({ id, changedAt, stations, interval: old }: StoredInterval, interval: Interval): boolean {
    if (interval.to < old.to || detailsOf(old) !== detailsOf(interval)) return false;
    const sameJoins =
      old.joins.length === interval.joins.length &&
      old.joins.every(
        (join, index) => join.block === interval.joins[index].block && join.stations === interval.joins[index].stations,
      );
    if (sameJoins && interval.to === old.to) return true;

    const { recordedAt, grown, intervals } = this.revision;
    const lostStations = !sameJoins && (stationsOf(old) & ~stationsOf(interval)) !== NO_STATIONS;
    if (lostStations || recordedAt.getTime() - changedAt.getTime() > GROWTH_MS) return false;
    if (!grown.has(id)) grown.set(id, { ends: old.to, stations: stations.length });
    const newcomers = sameJoins ? undefined : newcomersTo(old.joins, interval.joins);
    const kept = newcomers ? stations : [];
    const joined = sameJoins ? undefined : newcomers ? stationColumns(newcomers) : inOrderOf(stations, interval.joins);
    this.grown.push({ id, ends: interval.to, ...(joined && { ...joined, kept: kept.length }) });
    const all = joined ? kept.concat(joined.stations) : stations;
    intervals.remember(id, { changedAt: recordedAt, stations: all, joins: interval.joins });
    return true;
  }

  async write(): Promise<void> {
    const { removed, added, grown, revision } = this;
    const { sql, recordedAt } = revision;
    revision.changed ||= removed.length + added.length + grown.length > 0;
    if (removed.length > 0) {
      await write(
        sql,
        `WITH removed AS (DELETE FROM health_interval WHERE id = ANY ($1) RETURNING *)
         INSERT INTO superseded_interval (${ALL_COLUMNS}, known_to) SELECT ${ALL_COLUMNS}, $2 FROM removed WHERE known_from < $2`,
        [removed, recordedAt],
      );
    }
    if (grown.length > 0) {
      await write(
        sql,
        `UPDATE health_interval old SET ends = new.ends, changed_at = $2,
           stations = CASE WHEN kept IS NULL THEN old.stations ELSE old.stations[:kept] || new.stations END,
           joined = CASE WHEN kept IS NULL THEN old.joined ELSE old.joined[:kept] || new.joined END
         FROM json_to_recordset($1) AS new (id bigint, ends int, kept int, stations int[], joined int[])
         WHERE old.id = new.id AND old.id = ANY ($3)`,
        [JSON.stringify(grown), recordedAt, grown.map(({ id }) => id)],
      );
    }
    if (added.length > 0) {
      const rows = added.map((interval) => ({ ...interval, joins: undefined, ...stationColumns(interval.joins) }));
      await write(
        sql,
        `INSERT INTO health_interval (prn, subject, starts, ends, status, basis, reasons, decided_by, sources, confirmed,
           stations, joined, known_from, changed_at)
         SELECT *, $2, $2 FROM json_to_recordset($1) AS new (prn smallint, subject text, "from" int, "to" int, status text,
           basis text, reasons json, "decidedBy" json, sources json, confirmed boolean, stations int[], joined int[])`,
        [JSON.stringify(rows), recordedAt],
      );
    }
  }
}

function detailsOf({ status, basis, reasons, decidedBy, sources, confirmed }: Interval): string {
  return JSON.stringify([status, basis, reasons, decidedBy, sources, confirmed]);
}

/** The joins of the stations that are new, unless an old one has another block now. Only these need be sent then. */
function newcomersTo(old: readonly Join[], joins: readonly Join[]): Join[] | undefined {
  const now = new Map(joins.map(({ block, stations }) => [block, stations]));
  for (const { block, stations } of old) {
    const all = now.get(block) ?? NO_STATIONS;
    if (all !== stations && (all & stations) !== stations) return undefined;
    now.set(block, all ^ stations);
  }
  return [...now].map(([block, stations]) => ({ block, stations }));
}

function stationColumns(joins: readonly Join[]): StationColumns {
  const [stations, joined] = [[] as number[], [] as GpsTime[]];
  for (const join of joins) {
    for (const station of stationNumbers(join.stations)) joined[stations.push(station) - 1] = join.block;
  }
  return { stations, joined };
}

/** Stations that were known keep their places, so that a count tells which were known when. */
function inOrderOf(known: readonly number[], joins: readonly Join[]): StationColumns {
  const blocks = new Map(known.map((station) => [station, 0]));
  for (const { block, stations } of joins) for (const station of stationNumbers(stations)) blocks.set(station, block);
  return { stations: [...blocks.keys()], joined: [...blocks.values()] };
}
