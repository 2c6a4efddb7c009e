import { Readable } from 'node:stream';
import { pause } from '#service/waiting';
import { Backoff } from '../failures/backoff.js';
import { causeOf } from '../failures/cause.js';
import type { PollAddress } from '../settings/address.js';
import { type SourceContext } from './source.js';
import { IdleError, untilSilent } from './until-silent.js';

export interface PollSettings {
  readonly pollMs: number;
  readonly maxBodyBytes: number;
}

const FIRST_RETRY_MS = 5000;

export async function pollUrl(address: PollAddress, settings: PollSettings, context: SourceContext): Promise<void> {
  const backoff = new Backoff(FIRST_RETRY_MS, settings.pollMs);
  let conditions: Record<string, string> = {};
  while (!context.signal.aborted) {
    let waitMs = settings.pollMs;
    try {
      const response = await request(address, conditions, context);
      if (response.status !== 304) {
        const chunks = bodyOf(response, settings.maxBodyBytes, context);
        await context.read({ defaultStation: new URL(address.url).hostname, chunks, live: false });
        // Only what is durable may be passed over next time.
        conditions = conditionsAfter(response);
      }
      context.setConnected(true);
      backoff.reset();
    } catch (error) {
      if (context.signal.aborted) return;
      waitMs = backoff.nextMs();
      context.setConnected(false);
      context.warn(`${causeOf(error)}; trying again in ${Math.ceil(waitMs / 1000)} s`);
    }
    await pause(waitMs, context.signal);
  }
}

async function request(
  { url, authorization }: PollAddress,
  conditions: Record<string, string>,
  { signal, idleMs }: SourceContext,
): Promise<Response> {
  const unanswered = new AbortController();
  const stop = (): void => unanswered.abort(new IdleError(idleMs));
  const timer = setTimeout(stop, idleMs);
  signal.addEventListener('abort', stop);
  try {
    const headers = { 'user-agent': 'navhealth', ...conditions, ...(authorization && { authorization }) };
    return await fetch(url, { headers, signal: unanswered.signal });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', stop);
  }
}

async function* bodyOf(response: Response, maxBytes: number, context: SourceContext): AsyncGenerator<Uint8Array> {
  const tooLarge = `the download is larger than the limit of ${maxBytes} bytes`;
  if (!response.ok || !response.body || Number(response.headers.get('content-length')) > maxBytes) {
    await response.body?.cancel();
    throw new Error(response.ok && response.body ? tooLarge : `the server answered with status ${response.status}`);
  }
  let bytes = 0;
  for await (const chunk of untilSilent(Readable.fromWeb(response.body), context)) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new Error(tooLarge);
    yield chunk;
  }
}

/** RFC 9110 sections 13.1.2 and 13.1.3. */
function conditionsAfter({ headers }: Response): Record<string, string> {
  const tag = headers.get('etag');
  const modified = headers.get('last-modified');
  return { ...(tag && { 'if-none-match': tag }), ...(modified && { 'if-modified-since': modified }) };
}
