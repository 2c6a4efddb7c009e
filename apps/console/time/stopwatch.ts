/**
 * Milliseconds since the call. The wall clock can be set back, and the monotonic one stops while the machine sleeps, so
 * the larger reading counts: an answer may then seem older than it is, but never younger.
 */
export function startStopwatch(): () => number {
  const [wall, monotonic] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - monotonic);
}
