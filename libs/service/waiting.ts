import { setTimeout as sleep } from 'node:timers/promises';

/** Stops waiting for `work`, which goes on, after a time or once `stopping` aborts. */
export async function within<Result>(
  milliseconds: number,
  work: Promise<Result>,
  stopping?: AbortSignal,
): Promise<Result> {
  let giveUp = (): void => undefined;
  const givenUp = new Promise<never>((_resolve, reject) => {
    giveUp = () =>
      reject(new Error(stopping?.aborted ? 'the service is stopping' : `no answer within ${milliseconds / 1000} s`));
  });
  const timer = setTimeout(giveUp, stopping?.aborted ? 0 : milliseconds);
  stopping?.addEventListener('abort', giveUp);
  try {
    return await Promise.race([work, givenUp]);
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener('abort', giveUp);
  }
}

/** Waits, but no longer than until the signal aborts. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}
