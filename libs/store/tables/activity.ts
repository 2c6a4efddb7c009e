import type { GpsTime, Signal } from '#gps';
import { type Activity, blockAddress, blockKey, noActivity, noteActivity, type Copy } from '#health';
import { blockColumns, BLOCKS } from '../blocks/keys.js';
import { query, type Sql, write } from '../database/sql.js';
import { stationsFromHex } from './fold-json.js';

/** Activity spans all satellites, so its blocks are keyed under PRN 0. */
export function activityKey(signal: Signal, time: GpsTime): number {
  return blockKey(0, signal, time);
}

export async function readActivity(sql: Sql, keys: readonly number[]): Promise<Map<number, Activity>> {
  if (keys.length === 0) return new Map();
  const rows = await query<{ signal: Signal; starts: GpsTime; stations: string }>(
    sql,
    `SELECT found.* FROM ${BLOCKS},
       LATERAL (SELECT * FROM activity WHERE signal = wanted.signal AND starts = wanted.starts OFFSET 0) found`,
    blockColumns(keys),
  );
  return new Map(
    rows.map((row) => [activityKey(row.signal, row.starts), row.stations.split(' ').map(stationsFromHex)]),
  );
}

/** `blocks` are the frames of satellites' blocks, by `blockKey`. */
export async function addActivity(sql: Sql, blocks: ReadonlyMap<number, readonly Copy[]>): Promise<void> {
  const addressed = [...blocks].map(([key, copies]) => ({ ...blockAddress(key), copies }));
  const activities = await readActivity(sql, [
    ...new Set(addressed.map(({ signal, start }) => activityKey(signal, start))),
  ]);
  for (const { signal, start, copies } of addressed) {
    const activity = activities.get(activityKey(signal, start)) ?? noActivity(signal);
    noteActivity(activity, signal, copies);
    activities.set(activityKey(signal, start), activity);
  }
  if (activities.size === 0) return;
  const [, signals, starts] = blockColumns([...activities.keys()]);
  await write(
    sql,
    `INSERT INTO activity (signal, starts, stations) SELECT * FROM unnest($1::text[], $2::int[], $3::text[])
     ON CONFLICT (starts, signal) DO UPDATE SET stations = excluded.stations`,
    [
      signals,
      starts,
      [...activities.values()].map((slots) => slots.map((stations) => stations.toString(16)).join(' ')),
    ],
  );
}
