import { setTimeout as sleep } from 'node:timers/promises';
import { fromUnixMs } from '#gps';
import type { Sql } from '../database/sql.js';
import { hasLiveStations } from '../log/stations.js';

// Frames end together, every six seconds of GPS time, so live data comes in bursts. Work that can wait keeps off the lock
// from just before a burst until it has been committed.

const SLOT_SECONDS = 6;
/** About as long as one transaction of such work takes. */
const BEFORE_SECONDS = 0.4;
const BURST_SECONDS = 1.2;

/** Returns at once if no station is live. */
export async function waitForLull(sql: Sql): Promise<void> {
  const now = Date.now();
  const left = BEFORE_SECONDS + BURST_SECONDS - ((fromUnixMs(now) + BEFORE_SECONDS) % SLOT_SECONDS);
  if (left > 0 && (await hasLiveStations(sql, new Date(now)))) await sleep(left * 1000);
}
