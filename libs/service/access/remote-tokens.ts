import { z } from 'zod';
import { routeUrl } from '../options.js';
import { type Authority, type Caller, SCOPES } from '../caller.js';
import { Remembered } from './remembered.js';

/** Longer than the API's own memory, since here each token costs a request. */
const LIFETIME_MS = 3_000;
const REQUEST_TIMEOUT_MS = 5_000;
const MAX_REMEMBERED = 20_000;

export const callerSchema = z.object({
  name: z.string(),
  anonymous: z.boolean(),
  scopes: z.array(z.enum(SCOPES)),
  stations: z.array(z.string()).nullable(),
  // An API of version 0.1.0 does not say, and lets every token that may send, send everything.
  archive: z.boolean().default(true).describe('It may also send notices, almanacs and archive files'),
});

/** Asks the API's GET /v1/token. */
export class RemoteTokens implements Authority {
  private readonly answers = new Map<string | undefined, Remembered<Caller | undefined>>();
  private readonly url: URL;

  constructor(authUrl: string) {
    this.url = routeUrl(authUrl, '/v1/token');
  }

  identify(token: string | undefined): Promise<Caller | undefined> {
    const answer = this.answers.get(token) ?? new Remembered(() => this.ask(token), LIFETIME_MS);
    // A Map keeps the order of insertion, so its first key is the one unused for longest.
    this.answers.delete(token);
    this.answers.set(token, answer);
    if (this.answers.size > MAX_REMEMBERED) this.answers.delete(this.answers.keys().next().value);
    return answer.get();
  }

  private async ask(token: string | undefined): Promise<Caller | undefined> {
    const response = await fetch(this.url, {
      headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
      redirect: 'error',
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    });
    const body = await response.text();
    if (response.status === 401) return undefined;
    if (!response.ok) throw new Error(`${this.url} answered ${response.status}`);
    return callerSchema.parse(JSON.parse(body));
  }
}
