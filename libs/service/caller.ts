export const SCOPES = ['read', 'operate', 'ingest'] as const;

export type ScopeName = (typeof SCOPES)[number];

/** `ingest`, and also notices, almanacs and archive files, which speak for the whole constellation. */
export const ARCHIVE_SCOPE = 'archive';

/** Among a token's stations, this stands for every station. */
export const ANY_STATION = '*';

export interface Caller {
  readonly name: string;
  /** True on a server that has no tokens, where whoever is let in may do everything. */
  readonly anonymous: boolean;
  readonly scopes: readonly ScopeName[];
  /** The stations that it may send data for; null for any. */
  readonly stations: readonly string[] | null;
  /** It has ARCHIVE_SCOPE. That is not among `scopes`, where an ingest service of version 0.1.0 would refuse it. */
  readonly archive: boolean;
}

export const ANONYMOUS: Caller = { name: 'anonymous', anonymous: true, scopes: SCOPES, stations: null, archive: true };

/** Knows the tokens: the database, or the API on behalf of a service that has none. */
export interface Authority {
  /** ANONYMOUS while no token has ever been made; after that, undefined for a token that is missing or not in force. */
  identify(token: string | undefined): Promise<Caller | undefined>;
  close?(): Promise<void>;
}

/** How long a service may go on using what it knows of the tokens before it asks again. */
export const TOKEN_CACHE_MS = 1_000;
