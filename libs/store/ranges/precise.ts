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

/** The last epoch of precise products in a period. */
export async function readLastPreciseEpoch(sql: Sql, asked: Period): Promise<GpsTime | null> {
  const { from, to } = storablePeriod(asked);
  const statement = `SELECT max(time) AS last FROM ${PRECISE_EPOCHS} AND time >= $1 AND time < $2`;
  return (await query<{ last: GpsTime | null }>(sql, statement, [from, to]))[0].last;
}

/** Each read takes some tens of milliseconds to work through, which is as long as other requests wait. */
const SAMPLED_SECONDS = 48 * HOUR_SECONDS;

/** The broadcast against the precise products of a period: the samples of each epoch in turn, in time order. */
export async function* readSamples(sql: Sql, asked: Period): AsyncGenerator<Sample[]> {
  const { to, ...period } = storablePeriod(asked);
  const antennas = (await query<{ body: AntennaRead }>(sql, `SELECT body FROM ${ANTENNAS}`)).map(({ body }) => body);
  for (let { from } = period; ;) {
    const rows = await query<{ time: GpsTime; body: PreciseEpochRead }>(
      sql,
      `SELECT time, body FROM ${PRECISE_EPOCHS} AND time >= $1 AND time < $2
         AND time < (SELECT min(time)::bigint FROM ${PRECISE_EPOCHS} AND time >= $1) + ${SAMPLED_SECONDS} ORDER BY time`,
      [from, to],
    );
    if (rows.length === 0) return;
    const epochs = new Map<GpsTime, PreciseEpochRead>();
    for (const { time, body } of rows) epochs.set(time, fullerEpoch(body, epochs.get(time)));
    const read = { from: rows[0].time, to: rows[rows.length - 1].time + 1 };
    const sets = await readSets(
      sql,
      EVERY_PRN.map((prn) => ({ prn, ...read })),
    );
    const current = antennas.filter((each) => each.from <= read.to && (each.to ?? Infinity) >= read.from - 1);
    for (const epoch of epochs.values()) yield samplesOf(epoch, sets, current);
    from = read.to;
  }
}
