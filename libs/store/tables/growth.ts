import type { GpsTime } from '#gps';
import { query, type Sql } from '../database/sql.js';
import { BitReader, BitWriter } from './bit-stream.js';

// An interval that merely grows is updated in place, and its revision notes how it stood before. Live, that is some 150
// intervals in every slot, so the notes are packed: for each old end, the steps from id to id and the counts of stations.

/** How an interval stood before it grew. */
export interface Extent {
  readonly ends: GpsTime;
  readonly stations: number;
}

/** An interval grows in place only this soon after its last change, which bounds the search for how it stood before. */
export const GROWTH_MS = 600_000;

const REVISIONS_AT_ONCE = 50;

/** `grown` is by the interval's id. Null if it is empty. */
export function packGrowth(grown: ReadonlyMap<string, Extent>): Buffer | null {
  if (grown.size === 0) return null;
  const byEnd = new Map<GpsTime, [id: number, stations: number][]>();
  for (const [id, { ends, stations }] of grown) {
    if (!byEnd.get(ends)?.push([Number(id), stations])) byEnd.set(ends, [[Number(id), stations]]);
  }
  const writer = new BitWriter();
  writer.count(byEnd.size);
  for (const [ends, intervals] of byEnd) {
    writer.count(ends);
    writer.count(intervals.length);
    let last = 0;
    for (const [id, stations] of intervals.sort(([a], [b]) => a - b)) {
      writer.count(id - last);
      writer.count(stations);
      last = id;
    }
  }
  return Buffer.from(writer.finish());
}

export function unpackGrowth(packed: Uint8Array): Map<string, Extent> {
  const reader = new BitReader(packed);
  const grown = new Map<string, Extent>();
  for (let groups = reader.count(); groups > 0; groups--) {
    const ends = reader.count();
    for (let [left, id] = [reader.count(), 0]; left > 0; left--) {
      id += reader.count();
      grown.set(String(id), { ends, stations: reader.count() });
    }
  }
  return grown;
}

/** Version 0.1.0 wrote the arrays. */
type GrowthRow = { readonly recorded_at: Date; readonly growth: Buffer | null } & (
  | { readonly grown: null }
  | { readonly grown: string[]; readonly old_ends: GpsTime[]; readonly old_station_counts: number[] }
);

function growthIn(row: GrowthRow): Iterable<[string, Extent]> {
  if (row.grown === null) return row.growth ? unpackGrowth(row.growth) : [];
  return row.grown.map((id, index) => [id, { ends: row.old_ends[index], stations: row.old_station_counts[index] }]);
}

/** How these intervals, which have grown since, stood at a time: the first revision after it that grew each one says. */
export async function readExtents(sql: Sql, ids: ReadonlySet<string>, knownAt: Date): Promise<Map<string, Extent>> {
  const found = new Map<string, Extent>();
  for (let after = knownAt; found.size < ids.size;) {
    const rows = await query<GrowthRow>(
      sql,
      `SELECT recorded_at, growth, grown, old_ends, old_station_counts FROM revision
       WHERE recorded_at > $1 AND recorded_at <= $2 AND (growth IS NOT NULL OR cardinality(grown) > 0)
       ORDER BY recorded_at LIMIT ${REVISIONS_AT_ONCE}`,
      [after, new Date(knownAt.getTime() + GROWTH_MS)],
    );
    for (const row of rows) {
      if (found.size === ids.size) break;
      for (const [id, extent] of growthIn(row)) if (ids.has(id) && !found.has(id)) found.set(id, extent);
      after = row.recorded_at;
    }
    if (rows.length < REVISIONS_AT_ONCE) break;
  }
  return found;
}
