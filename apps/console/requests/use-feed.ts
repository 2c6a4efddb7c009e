import { createParser } from 'eventsource-parser';
import { useEffect, useRef, useState } from 'preact/hooks';
import { send, withQuery } from './client.js';

export interface Feed {
  /** Grows when transitions arrive, and when the stream opens. */
  readonly revision: number;
  readonly broken: boolean;
}

/** Three heartbeats. */
const SILENCE_MS = 15_000;
const RETRY_MS = 2_000;

/**
 * Follows the transitions from `cursor`, with fetch because EventSource cannot send a token. They only prompt a fresh
 * snapshot: the server alone decides what the present is.
 */
export function useFeed(cursor: string | undefined): Feed {
  const [feed, setFeed] = useState<Feed>({ revision: 0, broken: false });
  const newest = useRef(cursor);
  newest.current = cursor;

  useEffect(() => {
    if (cursor === undefined) return;
    let connection = new AbortController();
    let retry: number | undefined;
    const connect = (): void => {
      clearTimeout(retry);
      connection.abort();
      // A browser allows six connections to one server, which the streams of hidden tabs would use up.
      if (document.hidden) return;
      const { signal } = (connection = new AbortController());
      const advance = (): void => setFeed(({ revision }) => ({ revision: revision + 1, broken: false }));
      const ended = (): void => {
        if (signal.aborted) return;
        setFeed((last) => ({ ...last, broken: true }));
        retry = window.setTimeout(connect, RETRY_MS);
      };
      readStream(withQuery('v1/transitions/stream', { after: newest.current }), signal, advance).then(ended, ended);
    };
    document.addEventListener('visibilitychange', connect);
    connect();
    return () => {
      document.removeEventListener('visibilitychange', connect);
      clearTimeout(retry);
      connection.abort();
    };
  }, [cursor === undefined]);
  return feed;
}

async function readStream(path: string, signal: AbortSignal, onNews: () => void): Promise<void> {
  const silence = new AbortController();
  let timer = setTimeout(() => silence.abort(), SILENCE_MS);
  try {
    const { body } = await send(path, { signal: AbortSignal.any([signal, silence.signal]) });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let isNews = true;
    // A transition is an event with no name.
    const parser = createParser({ onEvent: ({ event }) => (isNews ||= event === undefined) });
    for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => silence.abort(), SILENCE_MS);
      parser.feed(chunk.value);
      if (isNews) onNews();
      isNews = false;
    }
  } finally {
    clearTimeout(timer);
  }
}
