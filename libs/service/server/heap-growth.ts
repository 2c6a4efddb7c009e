import { constants, PerformanceObserver } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const FLAG = '--heap-growing-percent';
/** A heap of this size still leaves the process well under 300 MB. */
const COMFORTABLE_BYTES = 105e6;
const LEAST_PERCENT = 20;
/** The percentage holds until the next collection has ended, by which time far more may be live. */
const MOST_PERCENT = 70;

let isWatching = false;

/** By how much the heap may outgrow what is live before it is collected again. */
export function growthPercent(liveBytes: number): number {
  return Math.round(Math.min(Math.max(100 * (COMFORTABLE_BYTES / liveBytes - 1), LEAST_PERCENT), MOST_PERCENT));
}

/**
 * Left alone, V8 lets the heap grow to four times what is live. Held tight at every size, it collects during each burst of
 * live frames. So a small heap gets room, and a large one little. The same flag on Node's command line overrides this.
 */
export function limitHeapGrowth(): void {
  if (isWatching || process.execArgv.some((flag) => flag.startsWith(FLAG))) return;
  isWatching = true;
  let percent = LEAST_PERCENT;
  setFlagsFromString(`${FLAG}=${percent}`);
  new PerformanceObserver((list) => {
    if (!list.getEntries().some(isFullCollection)) return;
    const wanted = growthPercent(getHeapStatistics().used_heap_size);
    if (wanted !== percent) setFlagsFromString(`${FLAG}=${(percent = wanted)}`);
  }).observe({ type: 'gc' });
}

function isFullCollection(entry: object): boolean {
  return (entry as { detail?: { kind?: number } }).detail?.kind === constants.NODE_PERFORMANCE_GC_MAJOR;
}
