import { setTimeout as sleep } from 'node:timers/promises';
import { fromUnixMs } from '#gps';
import { secondsToLull } from '#health';
import type { Sql } from '../database/sql.js';
import { hasLiveStations } from '../log/stations.js';

/** Keeps work that can wait off the lock during a burst of live data. Returns at once if no station is live. */
export async function waitForLull(sql: Sql): Promise<void> {
  const now = Date.now();
  const left = secondsToLull(fromUnixMs(now));
  if (left > 0 && (await hasLiveStations(sql, new Date(now)))) await sleep(left * 1000);
}
