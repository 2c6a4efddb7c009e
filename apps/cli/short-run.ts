import { setFlagsFromString } from 'node:v8';

// The engine's optimiser takes longer over its best code than a short run lasts, and on two cores it slows the run itself.
// Whatever is loaded after one of these calls loads more slowly.

/** Less than this is read in about a second. */
const SHORT_READING_BYTES = 8 * 2 ** 20;
/** Less than this is judged in about a second, once it has been read. */
const SHORT_JUDGING_BYTES = 64 * 2 ** 20;

export function tuneForReading(bytes: number): void {
  // Node opens it on first use.
  void process.stdout.writable;
  // The young generation then has its full size after one step, and not after four.
  setFlagsFromString('--semi-space-growth-factor=16');
  if (bytes < SHORT_READING_BYTES) compileLess('--no-turbo-inlining');
}

export function tuneForJudging(bytes: number): void {
  if (bytes < SHORT_JUDGING_BYTES) compileLess('--max-inlined-bytecode-size-cumulative=300');
}

/** Fewer functions, each with fewer of those that it calls. */
function compileLess(inlining: string): void {
  setFlagsFromString(inlining);
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=250000');
}
