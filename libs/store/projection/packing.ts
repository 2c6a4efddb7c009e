import { EVERY_PRN, type GpsTime, HOUR_SECONDS, SIGNALS } from '#gps';
import { blockKey, hourOf } from '#health';
import { firstOpenHour } from '../blocks/block-editor.js';
import { chunks, query, type Sql } from '../database/sql.js';
import { FRAME_BLOCKS } from '../log/frames.js';
import { ALMANAC_BLOCKS } from '../tables/almanac-blocks.js';
import { writeLastDoubts } from '../tables/doubts.js';
import { readHead } from '../tables/head.js';
import type { Revise } from '../tables/revision.js';
import { SIGNAL_BLOCKS } from '../tables/signal-blocks.js';

// Live data leaves loose rows behind, and so did version 0.1.0. They are packed oldest first. No answer changes.

/** So few that live data does not notice the wait. */
const PRNS_AT_ONCE = 4;

/** The first hour from `from` on that has loose rows, or Infinity. */
async function findLooseHour(sql: Sql, from: GpsTime): Promise<GpsTime> {
  const firstIn = (table: string): string => `(SELECT min(starts) FROM ${table} WHERE starts >= $1 AND blocks IS NULL)`;
  const [{ first }] = await query<{ first: GpsTime | null }>(
    sql,
    `SELECT least(${firstIn('frame_block')}, ${firstIn('signal_block')}) AS first`,
    [from],
  );
  return first === null ? Infinity : hourOf(first);
}

/** Packs the oldest hour that is over and has loose rows, and returns it. Undefined if there is none. */
export async function packNextHour(sql: Sql, revise: Revise, clock: GpsTime): Promise<GpsTime | undefined> {
  const [{ packedBefore }, open] = [await readHead(sql), firstOpenHour(clock)];
  const hour = Math.min(await findLooseHour(sql, packedBefore), open);
  for (const prns of hour < open ? chunks(EVERY_PRN, PRNS_AT_ONCE) : []) {
    const hourKeys = prns.flatMap((prn) => SIGNALS.map((signal) => blockKey(prn, signal, hour)));
    await revise(async ({ sql, blocks }) => {
      const folded = blocks.of(SIGNAL_BLOCKS);
      await writeLastDoubts(sql, folded, await folded.pack(sql, hourKeys));
      await blocks.of(FRAME_BLOCKS).pack(sql, hourKeys);
      await blocks.of(ALMANAC_BLOCKS).pack(sql, hourKeys);
    });
  }
  // This also goes back, once a clock that ran ahead has been put right.
  const reached = Math.min(hour + HOUR_SECONDS, open);
  if (reached !== packedBefore) await revise(({ head }) => Promise.resolve(void (head.packedBefore = reached)));
  return hour < open ? hour : undefined;
}
