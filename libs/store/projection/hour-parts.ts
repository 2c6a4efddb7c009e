import { EVERY_PRN, type Signal, SIGNALS, LAST_USUAL_PRN } from '#gps';
import { BLOCK_SECONDS, blockAddress, HELD_BLOCKS, type Period, startOfKey } from '#health';
import { readKeysIn } from '../blocks/block-table.js';
import { chunks, together, write } from '../database/sql.js';
import { FRAME_BLOCKS } from '../log/frames.js';
import type { Revision } from '../tables/revision.js';
import { SIGNAL_BLOCKS } from '../tables/signal-blocks.js';
import { Refold, type Refolded } from './refold.js';
import { addPutOffTallies } from './tallies.js';

// Deriving an hour again from the log, whatever is stored for it, takes too long for one turn at the lock. So it is done
// in parts, each of which leaves the store sound: first the frames of each signal are screened and counted, which takes
// all satellites together, and then the satellites are folded, a few at a time.

/** A change runs on into later blocks, but not past `until`. */
export type HourPart = (revision: Revision, hour: Period, until?: number) => Promise<Refolded>;

/** No satellite has an upper PRN yet, so those can share a part. */
const PRN_GROUPS = [...chunks(EVERY_PRN.slice(0, LAST_USUAL_PRN), 8), EVERY_PRN.slice(LAST_USUAL_PRN)];

/** In the order in which they must be done. */
export const HOUR_PARTS: readonly HourPart[] = [...SIGNALS.map(recounting), ...PRN_GROUPS.map(refolding)];

/** Sealed blocks cannot be counted again, so what was counted from an hour that retention has reached stays. */
function isKept({ head }: Revision, hour: Period): boolean {
  return hour.from >= head.prunedBefore;
}

function recounting(signal: Signal): HourPart {
  return async (revision, hour, until) => {
    if (isKept(revision, hour)) {
      await addPutOffTallies(revision.sql);
      await write(
        revision.sql,
        `WITH activity AS (DELETE FROM activity WHERE starts >= $1 AND starts < $2 AND signal = $3),
           sightings AS (DELETE FROM sighting WHERE hour = $1 AND $3 = 'L1CA')
         DELETE FROM station_tally WHERE station = ANY (ARRAY(SELECT id FROM station)) AND hour = $1 AND signal = $3`,
        [hour.from, hour.to, signal],
      );
    }
    const refold = new Refold(revision, until);
    const keys = (await readKeysIn(revision.sql, FRAME_BLOCKS, hour)).filter(
      (key) => blockAddress(key).signal === signal,
    );
    await refold.blocks.load(keys, 0);
    const counted = new Map(keys.map((key) => [key, isKept(revision, hour) ? [] : refold.blocks.framesAt(key)]));
    await refold.takeIn(counted, { haveGrown: false, doubtful: signal === 'L1CA' ? [hour] : [] });
    return refold.run();
  };
}

function refolding(prns: readonly number[]): HourPart {
  return async (revision, hour, until) => {
    const { sql } = revision;
    if (isKept(revision, hour))
      await write(sql, 'DELETE FROM doubt WHERE starts >= $1 AND starts < $2 AND prn = ANY ($3)', [
        hour.from,
        hour.to,
        prns,
      ]);
    const isOwn = (key: number): boolean => prns.includes(blockAddress(key).prn);
    const [heard, folded] = await together(
      sql,
      () => readKeysIn(sql, FRAME_BLOCKS, { ...hour, from: hour.from - HELD_BLOCKS * BLOCK_SECONDS }),
      () => readKeysIn(sql, SIGNAL_BLOCKS, hour),
    );
    const wanted = new Set(folded.filter(isOwn));
    for (const key of heard.filter(isOwn)) for (let later = 0; later <= HELD_BLOCKS; later++) wanted.add(key + later);
    const keys = [...wanted].filter(
      (key) => startOfKey(key) >= hour.from && startOfKey(key) < Math.min(hour.to, 2 ** 31),
    );
    const refold = new Refold(revision, until);
    await refold.blocks.load(keys, 0);
    for (const key of keys.filter((each) => !refold.blocks.isSealed(each))) {
      refold.fresh.add(key);
      refold.foldAgain(key, true);
    }
    return refold.run();
  };
}
