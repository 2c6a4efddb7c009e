import { setFlagsFromString } from 'node:v8';

/** Less than this is judged in about a second. */
const SHORT_RUN_BYTES = 8 * 2 ** 20;

/**
 * The engine's optimiser takes longer over its best code than a short run lasts. For a little input it is told to
 * compile fewer functions, each by itself. Whatever is loaded after this loads more slowly.
 */
export function tuneForInput(bytes: number): void {
  if (bytes >= SHORT_RUN_BYTES) return;
  // Node opens it on first use.
  void process.stdout.writable;
  setFlagsFromString('--no-turbo-inlining');
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=250000');
}
