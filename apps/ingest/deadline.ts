/** Stops waiting, not the work: a publish that finishes late has done no harm. */
export async function within(ms: number, work: Promise<void>, signal?: AbortSignal): Promise<void> {
  let giveUp = (): void => undefined;
  const givenUp = new Promise<never>((_, reject) => {
    giveUp = () => reject(new Error(signal?.aborted ? 'the service is stopping' : `no answer in ${ms / 1000} s`));
  });
  const timer = setTimeout(giveUp, signal?.aborted ? 0 : ms);
  signal?.addEventListener('abort', giveUp);
  try {
    await Promise.race([work, givenUp]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  }
}
