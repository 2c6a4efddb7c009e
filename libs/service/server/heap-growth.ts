import { constants, PerformanceObserver } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const FLAG = '--heap-growing-percent';
/** A heap of this size still leaves the process well under 300 MB. */
const COMFORTABLE_BYTES = 105e6;
const LEAST_PERCENT = 20;
/** The percentage holds until the next collection has ended, by which time far more may be live. */
const MOST_PERCENT = 70;

/** V8 begins to collect some 16 MB short of its limit, and this leaves room for a burst of 5,000 stations besides. */
const BURST_PERCENT = 50;

let isWatching = false;
/** Undefined while the choice is not ours. */
let percent: number | undefined;
let collectGarbage: (() => void) | undefined;

/** By how much the heap may outgrow what is live before it is collected again. */
export function growthPercent(liveBytes: number): number {
  return Math.round(Math.min(Math.max(100 * (COMFORTABLE_BYTES / liveBytes - 1), LEAST_PERCENT), MOST_PERCENT));
}

/**
 * Left alone, V8 lets the heap grow to four times what is live. Held tight at every size, it collects during each burst of
 * live frames. So a small heap gets room, and a large one little. The same flag on Node's command line overrides this.
 */
export function limitHeapGrowth(): void {
  if (isWatching) return;
  isWatching = true;
  // Where objects outlive a collection, V8 makes later ones old from the start. But a batch's all die with its commit.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // The compiler's own memory grows with what it inlines. Less leaves the code as fast, and saves time on the other core.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
  if (process.execArgv.some((flag) => flag.startsWith(FLAG))) return;
  setFlagsFromString(`${FLAG}=${(percent = LEAST_PERCENT)}`);
  new PerformanceObserver((list) => {
    if (!list.getEntries().some(isFullCollection)) return;
    const wanted = growthPercent(getHeapStatistics().used_heap_size);
    if (wanted !== percent) setFlagsFromString(`${FLAG}=${(percent = wanted)}`);
  }).observe({ type: 'gc' });
}

/** Collects now, in about a millisecond for each live megabyte. No other collection is then due before the burst is over. */
export function makeRoomForBurst(): void {
  // Only a context that is made after this has the function.
  if (!collectGarbage) setFlagsFromString('--expose-gc');
  collectGarbage ??= runInNewContext('gc') as () => void;
  if (percent !== undefined) setFlagsFromString(`${FLAG}=${BURST_PERCENT}`);
  collectGarbage();
  if (percent !== undefined) setFlagsFromString(`${FLAG}=${percent}`);
}

function isFullCollection(entry: object): boolean {
  return (entry as { detail?: { kind?: number } }).detail?.kind === constants.NODE_PERFORMANCE_GC_MAJOR;
}
