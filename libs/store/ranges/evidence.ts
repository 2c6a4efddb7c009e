import type { GpsTime } from '#gps';
import { blockStart, type Period } from '#health';
import {
  EPOCH_SECONDS,
  type EpochMeasured,
  type IonosphereRead,
  MODEL_LEAD_SECONDS,
  MODEL_LIFE_SECONDS,
  unpackEpoch,
} from '#ranging';
import { query, type Sql } from '../database/sql.js';
import { notExcluded } from '../tables/decisions.js';

// The pseudoranges of a period for an export, less what operators have excluded, a little at a time.

const ROWS_AT_ONCE = 500;

/** By station, then by time. */
export async function* streamEpochs(sql: Sql, { from, to }: Period): AsyncGenerator<EpochMeasured[]> {
  const stations = await query<{ id: number; name: string }>(sql, 'SELECT id, name FROM station ORDER BY id');
  for (const { id, name } of stations) {
    for (let next = Math.ceil(from / EPOCH_SECONDS); ;) {
      const rows = await query<{ slot: number; packed: Buffer }>(
        sql,
        `SELECT slot, packed FROM range_epoch WHERE station = $1 AND slot >= $2 AND slot < $3
           AND ${notExcluded('$4', `slot * ${EPOCH_SECONDS}`)} ORDER BY slot LIMIT ${ROWS_AT_ONCE}`,
        [id, next, Math.ceil(to / EPOCH_SECONDS), name],
      );
      if (rows.length === 0) break;
      yield rows.map(({ packed }) => ({ type: 'epoch', station: name, ...unpackEpoch(packed) }));
      next = rows[rows.length - 1].slot + 1;
    }
  }
}

/** The ionosphere models that may count at some time of the period. */
export async function* streamModels(sql: Sql, { from, to }: Period): AsyncGenerator<IonosphereRead[]> {
  for (let after: unknown[] = ['', 0, []]; ;) {
    const rows = await query<{ source: string; time: GpsTime; terms: number[] }>(
      sql,
      `SELECT source, time, terms FROM ionosphere_model WHERE (source, time, terms) > ($1, $2, $3::float8[])
         AND time > $4::bigint AND time < $5::bigint AND ${notExcluded('source', 'time')}
       ORDER BY source, time, terms LIMIT ${ROWS_AT_ONCE}`,
      [...after, from - MODEL_LIFE_SECONDS, to + MODEL_LEAD_SECONDS],
    );
    const last = rows.at(-1);
    if (!last) return;
    yield rows.map(({ source: station, time, terms }) => ({
      ...{ type: 'ionosphere', station, time },
      ...{ alpha: terms.slice(0, 4), beta: terms.slice(4) },
    }));
    after = [last.source, last.time, last.terms];
  }
}

/** Whether retention has dropped any pseudoranges of the period. */
export async function hasDroppedEpochs(sql: Sql, { from, to }: Period): Promise<boolean> {
  const statement = 'SELECT FROM range_block WHERE sealed AND starts >= $1 AND starts < $2 LIMIT 1';
  return (await query(sql, statement, [blockStart(from), to])).length > 0;
}
