import { setFlagsFromString } from 'node:v8';
import type { ReadSummary } from '#formats';

// The engine's optimiser takes longer over its best code than a short run lasts, and on two cores it slows the run itself.
// Whatever is loaded after one of these calls loads more slowly.

/** Less than this is read in about a second. */
const SHORT_READING_BYTES = 8 * 2 ** 20;
/** Once they have been read, up to so many frames are judged in about a second. So are so many records, or epochs. */
const [SHORT_JUDGING_FRAMES, SHORT_JUDGING_OTHERS] = [1_200_000, 3000];

export function tuneForReading(bytes: number): void {
  // Node opens it on first use.
  void process.stdout.writable;
  // The young generation then has its full size after one step, and not after four.
  setFlagsFromString('--semi-space-growth-factor=16');
  if (bytes < SHORT_READING_BYTES) compileLess('--no-turbo-inlining');
}

export function tuneForJudging(inputs: readonly ReadSummary[]): void {
  const sum = (counts: number[]): number => counts.reduce((a, b) => a + b, 0);
  const frames = sum(inputs.flatMap((input) => Object.values(input.frames)));
  const others = sum(inputs.flatMap(({ records, ranging = {} }) => [records, ...Object.values(ranging)]));
  if (frames / SHORT_JUDGING_FRAMES + others / SHORT_JUDGING_OTHERS < 1)
    compileLess('--max-inlined-bytecode-size-cumulative=300');
}

/** Fewer functions, each with fewer of those that it calls. */
function compileLess(inlining: string): void {
  setFlagsFromString(inlining);
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=250000');
}
