import type { Command, OptionValues } from 'commander';
import { checkUrl, setting } from '#service/options';
import { printable } from './terminal/text.js';

const TIMEOUT_MS = 120_000;

/** Parameters that are undefined are left out. */
export type Query = Readonly<Record<string, string | number | undefined>>;

/** Adds `--url` and `--token`, which `Client` reads. */
export function withServerOptions(command: Command): Command {
  return command
    .addOption(setting('--url <url>', 'NAVHEALTH_URL', 'the server to ask', { fallback: 'http://127.0.0.1:8080' }))
    .addOption(setting('--token <token>', 'NAVHEALTH_TOKEN', 'bearer token, if the server requires one'));
}

/** Talks to a running server. Every failure is an Error whose message is fit for the user. */
export class Client {
  readonly url: URL;
  private readonly headers: Record<string, string> = {};

  constructor({ url, token }: OptionValues) {
    this.url = new URL(checkUrl(withScheme(url), '--url', ['http', 'https']).replace(/\/?$/, '/'));
    if (this.url.username || this.url.password) throw new Error('--url must hold no credentials: use --token.');
    if (token === undefined) return;
    if (!/^[\x21-\x7e]+$/.test(token.trim())) throw new Error('--token holds characters that no token has.');
    this.headers.authorization = `Bearer ${token.trim()}`;
  }

  async get<Answer>(route: string, query: Query = {}): Promise<Answer> {
    return this.parse(await this.getText(route, query));
  }

  getText(route: string, query: Query = {}): Promise<string> {
    return this.text(route, query, {});
  }

  async post<Answer>(route: string, body: object): Promise<Answer> {
    const headers = { 'content-type': 'application/json' };
    return this.parse(await this.text(route, {}, { method: 'POST', headers, body: JSON.stringify(body) }));
  }

  async delete<Answer>(route: string): Promise<Answer> {
    return this.parse(await this.text(route, {}, { method: 'DELETE' }));
  }

  /** An answer of any size, which may take any time. `chunks` throws if it is cut short. */
  async download(route: string, query: Query): Promise<{ headers: Headers; chunks: AsyncIterable<Uint8Array> }> {
    const { headers, body } = await this.request(route, query, {});
    async function* chunks(): AsyncGenerator<Uint8Array> {
      try {
        yield* body ?? [];
      } catch (cause) {
        throw new Error("the answer broke off, so the output is incomplete. See the server's log.", { cause });
      }
    }
    return { headers, chunks: chunks() };
  }

  /** Like `getText`, for an answer that may take minutes to work out. */
  async getSlowText(route: string, query: Query): Promise<string> {
    return (await this.request(route, query, {})).text().catch((error: unknown) => this.unreachable(error));
  }

  async getSlow<Answer>(route: string, query: Query): Promise<Answer> {
    return this.parse(await this.getSlowText(route, query));
  }

  /** Every item of a route that `pages` can read. */
  async all<Item>(route: string, query: Query = {}): Promise<Item[]> {
    const items: Item[] = [];
    for await (const page of this.pages<Item>(route, query)) items.push(...page);
    return items;
  }

  /** The items of each page in turn, for a route that answers `{items, next}` and takes `after`. */
  async *pages<Item>(route: string, query: Query = {}): AsyncGenerator<Item[]> {
    let after: string | undefined;
    do {
      const page = await this.get<{ items: Item[]; next: string | null }>(route, { ...query, after });
      yield page.items;
      after = page.next ?? undefined;
    } while (after !== undefined);
  }

  private parse<Answer>(text: string): Answer {
    try {
      return JSON.parse(text) as Answer;
    } catch {
      throw new Error(`${this.url.origin} did not answer in JSON: is it a navhealth server?`);
    }
  }

  private async text(route: string, query: Query, init: RequestInit): Promise<string> {
    const response = await this.request(route, query, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
    return response.text().catch((error: unknown) => this.unreachable(error));
  }

  private async request(route: string, query: Query, init: RequestInit): Promise<Response> {
    const url = new URL(route.replace(/^\//, ''), this.url);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    const headers = { ...this.headers, ...init.headers };
    const response = await fetch(url, { ...init, headers }).catch((error: unknown) => this.unreachable(error));
    if (response.ok) return response;
    const detail = detailOf(await response.text().catch(() => '')) ?? response.statusText;
    const hint = response.status === 401 ? ' Give a token with --token or NAVHEALTH_TOKEN.' : '';
    throw new Error(`the server answered ${response.status}: ${printable(detail)}${hint}`);
  }

  private unreachable(error: unknown): never {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    const why = cause?.code ?? cause?.message ?? message;
    throw new Error(`cannot reach ${this.url.origin} (${why}). Start a server with "navhealth serve", or give --url.`, {
      cause: error,
    });
  }
}

/** `host:8080` is plain HTTP, as navhealth itself speaks, and `:8080` is on this machine. Port 443 is TLS. */
function withScheme(address: string): string {
  if (address.includes('://')) return address;
  return `${/^[^/]*:443(\/|$)/.test(address) ? 'https' : 'http'}://${address.trim().replace(/^:/, '127.0.0.1:')}`;
}

/** The cause in an RFC 9457 problem document. */
function detailOf(body: string): string | undefined {
  try {
    const { detail, title } = JSON.parse(body) as Record<string, unknown>;
    return [detail, title].find((text) => typeof text === 'string');
  } catch {
    return undefined;
  }
}
