import { setTimeout } from 'node:timers/promises';
import { fromUnixMs, type GpsTime } from '#gps';
import { STEP_SECONDS } from '#simulator';

/** After a stall or a suspend, the backlog comes in pieces no longer than this. */
const LONGEST_STRIDE_SECONDS = 300;

export function gpsNow(): GpsTime {
  return fromUnixMs(Date.now());
}

/** Yields the end of each step once the clock, less `lag` seconds, has passed it. Ends quietly on abort. */
export async function* pacedSteps(after: GpsTime, lag: number, signal?: AbortSignal): AsyncGenerator<GpsTime> {
  let reached = Math.floor(after / STEP_SECONDS) * STEP_SECONDS;
  while (!signal?.aborted) {
    const now = gpsNow() - lag;
    const wait = reached + STEP_SECONDS - now;
    if (wait > 0) {
      await setTimeout(Math.min(wait, STEP_SECONDS) * 1000, undefined, { signal }).catch(() => undefined);
    } else {
      reached = Math.min(Math.floor(now / STEP_SECONDS) * STEP_SECONDS, reached + LONGEST_STRIDE_SECONDS);
      yield reached;
    }
  }
}
