const TOKEN_KEY = 'navhealth.token';
const TIMEOUT_MS = 30_000;
/** A scorecard of many years takes minutes. */
const DOWNLOAD_TIMEOUT_MS = 600_000;

export type Query = Readonly<Record<string, string | number | undefined | null>>;

/** `status` is 0 where no answer came. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const UNREACHABLE = new ApiError(0, 'The server does not answer.');

/** Hears `unauthorized` when the server refuses the token in use. */
export const refusals = new EventTarget();

export function storedToken(): string | null {
  return sessionStorage.getItem(TOKEN_KEY) ?? localStorage.getItem(TOKEN_KEY);
}

export function storeToken(token: string, remember: boolean): void {
  forgetToken();
  (remember ? localStorage : sessionStorage).setItem(TOKEN_KEY, token);
}

export function forgetToken(): void {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(TOKEN_KEY);
}

export function authorization(token = storedToken()): Record<string, string> {
  return token === null ? {} : { authorization: `Bearer ${token}` };
}

export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text === '' ? path : `${path}?${text.replaceAll('%3A', ':')}`;
}

/** `path` is relative, so that the console also works under a prefix behind a proxy. */
export async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(path, {
    cache: 'no-store',
    ...init,
    headers: { ...authorization(), ...init.headers },
    signal: init.signal ?? AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => Promise.reject(UNREACHABLE));
  if (response.ok) return response;
  if (response.status === 401) refusals.dispatchEvent(new Event('unauthorized'));
  throw problemOf(response.status, await response.text().catch(() => ''));
}

export async function getJson<Answer>(path: string, init?: RequestInit): Promise<Answer> {
  const response = await send(path, init);
  return (await response.json().catch(() => Promise.reject(UNREACHABLE))) as Answer;
}

export function postJson(path: string, body: object): Promise<Response> {
  return send(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
}

/** A proxy's error page is no problem document. */
export function problemOf(status: number, body: string): ApiError {
  try {
    const { detail } = JSON.parse(body) as { detail?: unknown };
    return new ApiError(status, typeof detail === 'string' ? detail : `The server answered ${status}.`);
  } catch {
    return new ApiError(status, `The server answered ${status}.`);
  }
}

/** A plain link could not carry the token. */
export async function download(path: string, fileName: string): Promise<void> {
  const href = URL.createObjectURL(
    await (await send(path, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) })).blob(),
  );
  Object.assign(document.createElement('a'), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), TIMEOUT_MS);
}

/** Follows `next` to the last page. */
export async function getAllPages<Item>(path: string): Promise<Item[]> {
  const items: Item[] = [];
  for (let after = ''; ;) {
    const page = await getJson<{ items: Item[]; next?: string | null }>(path + after);
    items.push(...page.items);
    if (!page.next) return items;
    after = `${path.includes('?') ? '&' : '?'}after=${encodeURIComponent(page.next)}`;
  }
}
