import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Delivery } from '#health';
import {
  decodePushed,
  type DeliverySink,
  encodeDeliveriesInTurns,
  halves,
  type Part,
  partsOf,
  withParts,
} from '#messaging';
import { routeUrl } from '#service/options';
import { allInTurns } from '#service/turns';
import { pause } from '#service/waiting';
import { causeOf } from '../failures/cause.js';
import { RefusedError } from '../failures/refused.js';
import { decodeEach, joinLines, WIRE_MEDIA_TYPE } from '../spool/wire-lines.js';
import { ARCHIVE_REFUSAL, needsArchiveScope } from './archive-scope.js';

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
  readonly document?: Readonly<Partial<Record<'detail' | 'station' | 'scope' | 'frames', unknown>>>;
  readonly retryAfter: string | null;
}

export interface ForwardingOptions {
  readonly compresses?: boolean;
}

/** A full batch of frames fits one request, and so one commit. */
const REQUEST_BYTES = 8 << 20;
const ANSWER_TIMEOUT_MS = 120_000;
const RATE_LIMITED_TRIES = 10;
const LONGEST_WAIT_MS = 300_000;
const FORBIDDEN_MS = 5000;

/** Sends deliveries to another navhealth's POST /v1/ingest. */
export class ForwardingSink implements DeliverySink {
  private readonly url: URL;
  private readonly token?: string;
  private readonly forbidden = new Map<string, { readonly until: number; readonly cause: string }>();
  private readonly compresses: boolean;
  private takesPacked = true;
  private requestBytes = REQUEST_BYTES;
  private notBefore = 0;

  constructor(server: string, token?: string, { compresses = true }: ForwardingOptions = {}) {
    this.compresses = compresses;
    this.url = routeUrl(server, '/v1/ingest');
    // `fetch` would refuse these, and repeat them in its error.
    if (this.url.username || this.url.password) throw new Error("a server's URL must hold no credentials: use --token");
    this.token = token?.trim();
    if (this.token && !/^[!-~]+$/.test(this.token)) throw new Error('--token holds characters that no token has');
  }

  /** Throws ServerError or RefusedError. */
  async publish(deliveries: readonly Delivery[]): Promise<void> {
    const refused = new RefusedError();
    await this.send(await this.encodeAllowed(deliveries, refused), refused);
    if (refused.forNow.length + refused.forGood.length > 0) throw refused;
  }

  /**
   * The same with the messages of a FramePacker besides. If the server refuses anything, all is sent as plain messages from
   * then on, which any version reads, and among which the ones at fault can be found.
   */
  async publishPacked(packed: readonly Buffer[], deliveries: readonly Delivery[]): Promise<void> {
    if (this.takesPacked && (await this.sendPacked([...packed, ...(await encodeDeliveriesInTurns(deliveries))])))
      return;
    await this.publish([...packed.flatMap(decodePushed), ...deliveries]);
  }

  /** Returns whether the server took them all. */
  private async sendPacked(all: readonly Buffer[]): Promise<boolean> {
    for (const messages of this.requestsOf(all)) {
      const { status, document } = await this.post(joinLines(messages));
      if (status === 200 && document?.frames) continue;
      if (![403, 413, 422].includes(status)) throw new ServerError(this.causeIn(status, document), status);
      return (this.takesPacked = false);
    }
    return true;
  }

  private causeIn(status: number, document: Answer['document']): string {
    const detail = typeof document?.detail === 'string' ? `: ${document.detail}` : ', but not as navhealth does';
    return `${this.url.origin} answered ${status}${detail}`;
  }

  private async encodeAllowed(deliveries: readonly Delivery[], refused: RefusedError): Promise<Buffer[]> {
    for (const [station, { until }] of this.forbidden) if (until < Date.now()) this.forbidden.delete(station);
    if (this.forbidden.size === 0) return encodeDeliveriesInTurns(deliveries);
    const forbidden = select(deliveries, ({ station }) => this.forbidden.has(station));
    const [first] = forbidden.flatMap(partsOf);
    if (first) refused.message = this.forbidden.get(first.station)?.cause ?? '';
    refused.forNow.push(...(await encodeDeliveriesInTurns(forbidden)));
    return encodeDeliveriesInTurns(select(deliveries, ({ station }) => !this.forbidden.has(station)));
  }

  private async send(messages: readonly Buffer[], refused: RefusedError): Promise<void> {
    for (const request of this.requestsOf(messages)) await this.sendRequest(request, refused);
  }

  private *requestsOf(messages: readonly Buffer[]): Iterable<Buffer[]> {
    for (let start = 0, end = 0; start < messages.length; start = end) {
      let bytes = messages[end++].length;
      while (end < messages.length && bytes + messages[end].length < this.requestBytes) bytes += messages[end++].length;
      yield messages.slice(start, end);
    }
  }

  private async sendRequest(messages: readonly Buffer[], refused: RefusedError): Promise<void> {
    const body = joinLines(messages);
    const { status, document } = await this.post(body);
    if (status === 200 && document?.frames) return;
    const cause = this.causeIn(status, document);

    if (status === 403 && document) {
      const allowed = await this.withoutForbidden(messages, document, cause, refused);
      if (allowed) return this.send(allowed, refused);
    }
    if (status !== 413 && !(status === 422 && document)) throw new ServerError(cause, status);

    if (status === 413) this.requestBytes = Math.min(this.requestBytes, body.length >> 1);
    const parts = messages.length > 1 ? halves(messages) : status === 413 ? await splitMessage(messages[0]) : [];
    for (const part of parts) await this.send(part, refused);
    if (parts.length === 0) {
      refused.message = cause;
      refused.forGood.push(messages[0]);
    }
  }

  /** Undefined if the refusal is about nothing in these messages. */
  private async withoutForbidden(
    messages: readonly Buffer[],
    { station, scope }: NonNullable<Answer['document']>,
    cause: string,
    refused: RefusedError,
  ): Promise<Buffer[] | undefined> {
    const { deliveries, unreadable } = await decodeAll(messages);
    const isMeant: Choice = (part, live) =>
      scope === ARCHIVE_REFUSAL.scope ? needsArchiveScope(part, live) : part.station === station;
    const meant = select(deliveries, isMeant);
    if (meant.length === 0) return undefined;
    refused.forGood.push(...unreadable);
    if (scope !== ARCHIVE_REFUSAL.scope) {
      this.forbidden.set(String(station), { until: Date.now() + FORBIDDEN_MS, cause });
      return this.encodeAllowed(deliveries, refused);
    }
    refused.message = cause;
    refused.forGood.push(...(await encodeDeliveriesInTurns(meant)));
    return encodeDeliveriesInTurns(select(deliveries, (part, live) => !isMeant(part, live)));
  }

  private async post(lines: Buffer): Promise<Answer> {
    const body = this.compresses ? await promisify(gzip)(lines, { level: 1 }) : lines;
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
          ...(this.compresses && { 'content-encoding': 'gzip' }),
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

type Choice = (part: Part, live: boolean) => boolean;

function select(deliveries: readonly Delivery[], wanted: Choice): Delivery[] {
  return deliveries.flatMap((delivery) => {
    const parts = partsOf(delivery).filter((part) => wanted(part, delivery.live));
    return parts.length > 0 ? withParts(delivery, parts) : [];
  });
}

async function decodeAll(messages: readonly Buffer[]): Promise<{ deliveries: Delivery[]; unreadable: Buffer[] }> {
  const unreadable: Buffer[] = [];
  return { deliveries: await allInTurns(decodeEach(messages, unreadable)), unreadable };
}

/** Nothing, if the message holds just one observation. */
async function splitMessage(message: Buffer): Promise<Buffer[][]> {
  const { deliveries } = await decodeAll([message]);
  const singles = deliveries.flatMap((delivery) => partsOf(delivery).map((part) => withParts(delivery, [part])));
  return Promise.all(singles.length > 1 ? halves(singles).map(encodeDeliveriesInTurns) : []);
}
