import { createHash } from 'node:crypto';
import { Webhook as Signer } from 'standardwebhooks';
import type { WebhookTarget } from './options.js';

export const CALL_TIMEOUT_MS = 10_000;

/** A receiver's refusal. */
export class WebhookError extends Error {
  constructor(
    message: string,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

/** One receiver. Its path and credentials may be secrets, so only `name` and `id` are ever logged or stored. */
export class Webhook {
  readonly id: string;
  readonly name: string;
  readonly format: WebhookTarget['format'];
  private readonly url: URL;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json', 'user-agent': 'navhealth' };
  private readonly signer?: Signer;

  constructor({ format, url }: WebhookTarget, secret: string | undefined) {
    this.format = format;
    this.url = new URL(url);
    this.id = createHash('sha256').update(`${format} ${url}`).digest('hex');
    this.name = `${format} at ${this.url.host}`;
    if (format === 'alertmanager')
      this.url.pathname = this.url.pathname.replace(/\/*(api\/v2\/alerts)?$/, '/api/v2/alerts');
    // fetch refuses a URL that holds credentials.
    const { username, password } = this.url;
    const credentials = Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`);
    if (username || password) this.headers.authorization = `Basic ${credentials.toString('base64')}`;
    this.url.username = this.url.password = '';
    if (secret)
      this.signer = secret.startsWith('whsec_')
        ? new Signer(secret)
        : new Signer(Buffer.from(secret), { format: 'raw' });
  }

  async post(id: string, body: string, now: Date, stopping: AbortSignal): Promise<void> {
    const signature = this.signer && {
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': this.signer.sign(id, now, body),
    };
    const cancel = new AbortController();
    const abort = (): void => cancel.abort();
    const timer = setTimeout(abort, CALL_TIMEOUT_MS);
    stopping.addEventListener('abort', abort);
    try {
      const headers = { ...this.headers, ...signature };
      const response = await fetch(this.url, {
        method: 'POST',
        headers,
        body,
        redirect: 'manual',
        signal: cancel.signal,
      });
      await response.body?.cancel();
      if (response.ok) return;
      throw new WebhookError(`it answered ${response.status}`, retryAfterMs(response.headers, now));
    } catch (error) {
      if (error instanceof WebhookError) throw error;
      const { cause } = error as { cause?: NodeJS.ErrnoException };
      throw new WebhookError(cancel.signal.aborted ? 'it did not answer' : `it cannot be reached (${cause?.code})`);
    } finally {
      clearTimeout(timer);
      stopping.removeEventListener('abort', abort);
    }
  }
}

/** RFC 9110 10.2.3: seconds, or a date. A date counts from the receiver's own clock, if it shows it. */
function retryAfterMs(headers: Headers, now: Date): number {
  const text = headers.get('retry-after') ?? '';
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  // Every form of HTTP date is in GMT, but one of them does not say so.
  const timeOf = (date: string): number => Date.parse(date.replace(/( \d{4})$/, '$1 GMT'));
  return timeOf(text) - (timeOf(headers.get('date') ?? '') || now.getTime()) || 0;
}
