import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Delivery, Observation } from '#health';
import { decodeDeliveries, type DeliverySink, encodeDeliveries, halves } from '#messaging';
import { routeUrl } from '#service/options';
import { pause } from '#service/waiting';
import { causeOf } from '../failures/cause.js';
import { RefusedError } from '../failures/refused.js';
import { joinLines, WIRE_MEDIA_TYPE } from '../spool/wire-lines.js';

/** Nothing can be delivered until the server, its address or the token changes. No status: it did not answer. */
export class ServerError extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

interface Answer {
  readonly status: number;
  /** From navhealth itself, rather than from a proxy or some other server. */
  readonly document?: { readonly detail?: unknown; readonly station?: unknown; readonly frames?: unknown };
  readonly retryAfter: string | null;
}

const REQUEST_BYTES = 4 << 20;
const ANSWER_TIMEOUT_MS = 120_000;
const RATE_LIMITED_TRIES = 10;
const LONGEST_WAIT_MS = 300_000;
const FORBIDDEN_MS = 5000;

/** Sends deliveries to another navhealth's POST /v1/ingest. */
export class ForwardingSink implements DeliverySink {
  private readonly url: URL;
  private readonly token?: string;
  private readonly forbidden = new Map<string, { readonly until: number; readonly cause: string }>();
  private requestBytes = REQUEST_BYTES;
  private notBefore = 0;

  constructor(server: string, token?: string) {
    this.url = routeUrl(server, '/v1/ingest');
    // `fetch` would refuse these, and repeat them in its error.
    if (this.url.username || this.url.password) throw new Error("a server's URL must hold no credentials: use --token");
    this.token = token?.trim();
    if (this.token && !/^[!-~]+$/.test(this.token)) throw new Error('--token holds characters that no token has');
  }

  /** Throws ServerError or RefusedError. */
  async publish(deliveries: readonly Delivery[]): Promise<void> {
    const refused = new RefusedError();
    await this.send(this.encodeAllowed(deliveries, refused), refused);
    if (refused.forNow.length + refused.forGood.length > 0) throw refused;
  }

  private encodeAllowed(deliveries: readonly Delivery[], refused: RefusedError): Buffer[] {
    for (const [station, { until }] of this.forbidden) if (until < Date.now()) this.forbidden.delete(station);
    if (this.forbidden.size === 0) return encodeDeliveries(deliveries);
    const forbidden = select(deliveries, ({ station }) => this.forbidden.has(station));
    if (forbidden.length > 0) refused.message = this.forbidden.get(forbidden[0].observations[0].station)?.cause ?? '';
    refused.forNow.push(...encodeDeliveries(forbidden));
    return encodeDeliveries(select(deliveries, ({ station }) => !this.forbidden.has(station)));
  }

  private async send(messages: readonly Buffer[], refused: RefusedError): Promise<void> {
    for (let start = 0, end = 0; start < messages.length; start = end) {
      let bytes = messages[end++].length;
      while (end < messages.length && bytes + messages[end].length < this.requestBytes) bytes += messages[end++].length;
      await this.sendRequest(messages.slice(start, end), refused);
    }
  }

  private async sendRequest(messages: readonly Buffer[], refused: RefusedError): Promise<void> {
    const body = joinLines(messages);
    const { status, document } = await this.post(body);
    if (status === 200 && document?.frames) return;
    const detail = typeof document?.detail === 'string' ? `: ${document.detail}` : ', but not as navhealth does';
    const cause = `${this.url.origin} answered ${status}${detail}`;

    if (status === 403 && typeof document?.station === 'string') {
      const { station } = document;
      const deliveries = messages.filter(isReadable).flatMap(decodeDeliveries);
      if (select(deliveries, (observation) => observation.station === station).length > 0) {
        this.forbidden.set(station, { until: Date.now() + FORBIDDEN_MS, cause });
        refused.forGood.push(...messages.filter((message) => !isReadable(message)));
        return this.send(this.encodeAllowed(deliveries, refused), refused);
      }
    }
    if (status !== 413 && !(status === 422 && document)) throw new ServerError(cause, status);

    if (status === 413) this.requestBytes = Math.min(this.requestBytes, body.length >> 1);
    const parts = messages.length > 1 ? halves(messages) : status === 413 ? splitMessage(messages[0]) : [];
    for (const part of parts) await this.send(part, refused);
    if (parts.length === 0) {
      refused.message = cause;
      refused.forGood.push(messages[0]);
    }
  }

  private async post(lines: Buffer): Promise<Answer> {
    const body = await promisify(gzip)(lines, { level: 1 });
    for (let tries = 1; ; tries++) {
      if (this.notBefore > Date.now()) await pause(this.notBefore - Date.now());
      const answer = await this.request(body);
      if (answer.status !== 429 || tries === RATE_LIMITED_TRIES) return answer;
      this.notBefore = Date.now() + waitOf(answer.retryAfter);
    }
  }

  private async request(body: Buffer): Promise<Answer> {
    try {
      const response = await fetch(this.url, {
        method: 'POST',
        headers: {
          'content-type': WIRE_MEDIA_TYPE,
          'content-encoding': 'gzip',
          ...(this.token && { authorization: `Bearer ${this.token}` }),
        },
        body,
        // Followed, a 301 or 302 would turn into a GET.
        redirect: 'manual',
        signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
      });
      const document = (await response.json().catch(() => undefined)) as Answer['document'];
      return { status: response.status, document, retryAfter: response.headers.get('retry-after') };
    } catch (error) {
      throw new ServerError(`cannot reach ${this.url.origin}: ${causeOf(error)}`);
    }
  }
}

/** RFC 9110 section 10.2.3: seconds, or a date. */
function waitOf(retryAfter: string | null): number {
  const ms = /^\d+$/.test(retryAfter ?? '') ? Number(retryAfter) * 1000 : Date.parse(retryAfter ?? '') - Date.now();
  return Number.isNaN(ms) ? 1000 : Math.min(Math.max(ms, 100), LONGEST_WAIT_MS);
}

function select(deliveries: readonly Delivery[], wanted: (observation: Observation) => boolean): Delivery[] {
  return deliveries
    .map((delivery) => ({ ...delivery, observations: delivery.observations.filter(wanted) }))
    .filter(({ observations }) => observations.length > 0);
}

function isReadable(message: Buffer): boolean {
  try {
    decodeDeliveries(message);
    return true;
  } catch {
    return false;
  }
}

/** Nothing, if the message holds just one observation. */
function splitMessage(message: Buffer): Buffer[][] {
  const singles = (isReadable(message) ? decodeDeliveries(message) : []).flatMap((delivery) =>
    delivery.observations.map((observation) => ({ ...delivery, observations: [observation] })),
  );
  return singles.length > 1 ? halves(singles).map(encodeDeliveries) : [];
}
