import { useEffect, useRef, useState } from 'preact/hooks';
import { startStopwatch } from '../time/stopwatch.js';
import { type ApiError, getJson } from './client.js';

export interface Answer<Value> {
  /** The last that came, which may be for an earlier path while `pending`. */
  readonly value?: Value;
  /** Milliseconds since `value` was asked for. */
  readonly age?: () => number;
  readonly error?: ApiError;
  readonly pending: boolean;
}

/** However fast `revision` changes, the server gets this much rest between two requests. */
const REST_MS = 400;

/** Loads `path`, and again whenever `revision` changes. Requests never overlap, so a slow server still gets to answer. */
export function useAnswer<Value>(
  path: string | undefined,
  revision: unknown = 0,
  load: (path: string) => Promise<Value> = getJson,
): Answer<Value> {
  const [state, setState] = useState<Omit<Answer<Value>, 'pending'> & { readonly path?: string }>({});
  const reload = useRef<(() => void) | null>(null);

  useEffect(() => reload.current?.(), [revision]);
  useEffect(() => {
    if (path === undefined) return;
    let [wanted, busy, dropped] = [false, false, false];
    const run = async (): Promise<void> => {
      wanted = true;
      if (busy) return;
      busy = true;
      while (wanted && !dropped) {
        wanted = false;
        const age = startStopwatch();
        await load(path).then(
          (value) => dropped || setState({ path, value, age }),
          (error: ApiError) =>
            dropped || setState((last) => (last.path === path ? { ...last, error } : { path, error })),
        );
        await new Promise((resolve) => setTimeout(resolve, REST_MS));
      }
      busy = false;
    };
    reload.current = () => void run();
    void run();
    return () => {
      dropped = true;
    };
  }, [path]);

  return path === undefined ? { pending: false } : { ...state, pending: state.path !== path };
}

/** A number that grows by one every `milliseconds`. */
export function useBeat(milliseconds: number): number {
  const [beat, setBeat] = useState(0);
  useEffect(() => {
    const advance = (): void => setBeat((last) => last + 1);
    const timer = setInterval(advance, milliseconds);
    // Browsers slow the timers of a hidden tab.
    document.addEventListener('visibilitychange', advance);
    return () => {
      clearInterval(timer);
      document.removeEventListener('visibilitychange', advance);
    };
  }, [milliseconds]);
  return beat;
}
