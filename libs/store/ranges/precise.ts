import { EVERY_PRN, type GpsTime, HOUR_SECONDS } from '#gps';
import type { Period } from '#health';
import { type AntennaRead, fullerEpoch, type PreciseEpochRead, type Sample, samplesOf } from '#ranging';
import { query, type Sql } from '../database/sql.js';
import { notExcluded } from '../tables/decisions.js';
import { storablePeriod } from './queries.js';
import { readSets } from './sets.js';

const SOURCE = "body->>'station'";
const PRECISE_EPOCHS = `precise_epoch WHERE ${notExcluded(SOURCE, 'time')}`;
/** An antenna has no time of its own, so only an exclusion with no start takes it out. */
const ANTENNAS = `satellite_antenna WHERE ${notExcluded(SOURCE, '0')}`;

/** How many epochs of precise products a period holds, and when the last one is. */
export async function countPreciseEpochs(sql: Sql, asked: Period): Promise<{ count: number; last: GpsTime | null }> {
  const { from, to } = storablePeriod(asked);
  const [found] = await query<{ count: number; last: GpsTime | null }>(
    sql,
    `SELECT count(DISTINCT time)::int AS count, max(time) AS last FROM ${PRECISE_EPOCHS} AND time >= $1 AND time < $2`,
    [from, to],
  );
  return found;
}

const SAMPLED_SECONDS = 48 * HOUR_SECONDS;

/** The broadcast against the precise products of a period. */
export async function readSamples(sql: Sql, asked: Period): Promise<Sample[]> {
  const { to, ...period } = storablePeriod(asked);
  const antennas = (await query<{ body: AntennaRead }>(sql, `SELECT body FROM ${ANTENNAS}`)).map(({ body }) => body);
  const samples: Sample[][] = [];
  for (let { from } = period; ;) {
    const rows = await query<{ time: GpsTime; body: PreciseEpochRead }>(
      sql,
      `SELECT time, body FROM ${PRECISE_EPOCHS} AND time >= $1 AND time < $2
         AND time < (SELECT min(time)::bigint FROM ${PRECISE_EPOCHS} AND time >= $1) + ${SAMPLED_SECONDS} ORDER BY time`,
      [from, to],
    );
    if (rows.length === 0) return samples.flat();
    const epochs = new Map<GpsTime, PreciseEpochRead>();
    for (const { body } of rows) epochs.set(body.time, fullerEpoch(body, epochs.get(body.time)));
    from = rows[rows.length - 1].time + 1;
    const sets = await readSets(
      sql,
      EVERY_PRN.map((prn) => ({ prn, from: rows[0].time, to: from })),
    );
    for (const epoch of epochs.values()) samples.push(samplesOf(epoch, sets, antennas));
  }
}
