import type { GpsTime } from '#gps';
import { BLOCK_SECONDS, POSITION_LEAD_SECONDS, type Stay } from '#health';
import { EPOCH_SECONDS, ionosphereFor, type IonosphereRead, MODEL_LEAD_SECONDS, positionFor } from '#ranging';
import { columns, query, type Sql } from '../database/sql.js';
import { notExcluded } from '../tables/decisions.js';
import type { Fold } from './fold-rows.js';

// What the log holds for some stations' residuals in one block, less what operators have excluded.

/** Each station's packed epochs from a time until the end of the block, in time order. */
export async function readEpochs(
  sql: Sql,
  block: GpsTime,
  wanted: readonly { readonly station: string; readonly from: GpsTime }[],
): Promise<Uint8Array[][]> {
  const rows = await query<{ place: number; packed: Buffer }>(
    sql,
    `SELECT place::int, packed FROM unnest($1::text[], $2::int[]) WITH ORDINALITY AS wanted (name, first, place)
       JOIN station USING (name),
       LATERAL (SELECT slot, packed FROM range_epoch WHERE station = id AND slot >= first AND slot < $3
         AND ${notExcluded('wanted.name', `slot * ${EPOCH_SECONDS}`)} OFFSET 0) found
     ORDER BY slot`,
    [
      ...columns(
        wanted,
        ({ station }) => station,
        ({ from }) => Math.ceil(from / EPOCH_SECONDS),
      ),
      (block + BLOCK_SECONDS) / EPOCH_SECONDS,
    ],
  );
  const epochs = wanted.map((): Uint8Array[] => []);
  for (const { place, packed } of rows) epochs[place - 1].push(packed);
  return epochs;
}

/** The stations that have an epoch in a block. */
export async function readMeasuring(sql: Sql, block: GpsTime): Promise<string[]> {
  const rows = await query<{ name: string }>(
    sql,
    `SELECT name FROM station, LATERAL (SELECT FROM range_epoch WHERE station = id AND slot >= $1 AND slot < $2 LIMIT 1) found`,
    [block / EPOCH_SECONDS, (block + BLOCK_SECONDS) / EPOCH_SECONDS],
  );
  return rows.map(({ name }) => name);
}

export type ReadSurroundings = Pick<Fold, 'surroundings' | 'lacksModel'>;

const MODELS = `ionosphere_model WHERE ${notExcluded('source', 'time')}`;

/** The rows on either side of a time: the latest by then, and the first after. */
function nearest(source: string, time: string): string {
  return `(SELECT * FROM ${source} AND time <= ${time} ORDER BY time DESC FETCH FIRST ROW WITH TIES) UNION ALL
    (SELECT * FROM ${source} AND time > ${time} AND time <= ${time} + $3 ORDER BY time FETCH FIRST ROW WITH TIES)`;
}

export async function readSurroundings(
  sql: Sql,
  block: GpsTime,
  stations: readonly string[],
): Promise<ReadSurroundings[]> {
  if (stations.length === 0) return [];
  const reports = await query<Stay & { name: string }>(
    sql,
    `SELECT name, time, position FROM station, LATERAL (${nearest(`station_position WHERE station = id AND ${notExcluded('station.name', 'time')}`, '$2')}) found
     WHERE name = ANY ($1)`,
    [stations, block + BLOCK_SECONDS - 1, POSITION_LEAD_SECONDS],
  );
  // A null name stands for the network as a whole.
  const models = await query<{ name: string | null; time: GpsTime; terms: number[] }>(
    sql,
    `SELECT name, time, terms FROM unnest($1::text[]) AS name, LATERAL (${nearest(`${MODELS} AND source = name`, '$2')}) own
     UNION SELECT NULL, time, terms FROM (${nearest(MODELS, '$2')}) anyone`,
    [stations, block, MODEL_LEAD_SECONDS],
  );
  const [reportsOf, modelsOf] = [byName(reports), byName(models)];
  const modelsFor = (name: string | null): IonosphereRead[] =>
    (modelsOf.get(name) ?? []).map(({ time, terms }) => ({
      ...{ type: 'ionosphere', station: name ?? '', time },
      ...{ alpha: terms.slice(0, 4), beta: terms.slice(4) },
    }));
  const anyone = modelsFor(null);
  return stations.map((station) => {
    const model = ionosphereFor(block, modelsFor(station), anyone);
    const ionosphere = model && { alpha: model.alpha, beta: model.beta };
    const position = positionFor(block, reportsOf.get(station) ?? []);
    return { surroundings: { position, ionosphere }, lacksModel: !model || model.time > block };
  });
}

function byName<Row extends { readonly name: string | null }>(rows: readonly Row[]): Map<string | null, Row[]> {
  const groups = new Map<string | null, Row[]>();
  for (const row of rows) (groups.get(row.name) ?? groups.set(row.name, []).get(row.name))?.push(row);
  return groups;
}
