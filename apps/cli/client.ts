import type { Command, OptionValues } from 'commander';
import { checkUrl, setting } from '#service/options';
import { printable } from './terminal/text.js';

const TIMEOUT_MS = 120_000;

/** Parameters that are undefined are left out. */
type Query = Readonly<Record<string, string | number | undefined>>;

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
    this.url = new URL(checkUrl(url, '--url', ['http', 'https']).replace(/\/?$/, '/'));
    if (this.url.username || this.url.password) throw new Error('--url must hold no credentials: use --token.');
    if (token === undefined) return;
    if (!/^[\x21-\x7e]+$/.test(token.trim())) throw new Error('--token holds characters that no token has.');
    this.headers.authorization = `Bearer ${token.trim()}`;
  }

  async get<Answer>(route: string, query: Query = {}): Promise<Answer> {
    const text = await this.getText(route, query);
    try {
      return JSON.parse(text) as Answer;
    } catch {
      throw new Error(`${this.url.origin} did not answer in JSON: is it a navhealth server?`);
    }
  }

  async getText(route: string, query: Query = {}): Promise<string> {
    const url = new URL(route.replace(/^\//, ''), this.url);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    let response: Response;
    let text: string;
    try {
      response = await fetch(url, { headers: this.headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
      text = await response.text();
    } catch (error) {
      const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      const why = cause?.code ?? cause?.message ?? message;
      throw new Error(`cannot reach ${url.origin} (${why}). Start a server with "navhealth serve", or give --url.`, {
        cause: error,
      });
    }
    if (response.ok) return text;
    const hint = response.status === 401 ? ' Give a token with --token or NAVHEALTH_TOKEN.' : '';
    throw new Error(
      `the server answered ${response.status}: ${printable(detailOf(text) ?? response.statusText)}${hint}`,
    );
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
