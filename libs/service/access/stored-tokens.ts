import type { DataSource } from 'typeorm';
import { hashToken, isInForce, listTokens, type StoredToken } from '#store';
import {
  ANONYMOUS,
  ANY_STATION,
  ARCHIVE_SCOPE,
  type Authority,
  type Caller,
  SCOPES,
  TOKEN_CACHE_MS,
} from '../caller.js';
import { Remembered } from './remembered.js';

/** Holds the whole table, so that neither a thousand stations nor a flood of guesses costs more than a query a second. */
export class StoredTokens implements Authority {
  private readonly callers = new Remembered(() => this.load(), TOKEN_CACHE_MS);
  private connecting?: Promise<unknown>;

  /** Connects when first asked, if need be, so that ingest can start while the database is down. */
  constructor(
    private readonly database: DataSource,
    private readonly now: () => number = Date.now,
  ) {}

  async identify(token: string | undefined): Promise<Caller | undefined> {
    const callers = await this.callers.get();
    if (callers.size === 0) return ANONYMOUS;
    const known = token === undefined ? undefined : callers.get(hashToken(token));
    // Checked on each use, since the table may be remembered for minutes while the database is away.
    return known && isInForce(known.stored, new Date(this.now())) ? known.caller : undefined;
  }

  async close(): Promise<void> {
    if (this.database.isInitialized) await this.database.destroy();
  }

  private async load(): Promise<Map<string, { stored: StoredToken; caller: Caller }>> {
    if (!this.database.isInitialized) {
      await (this.connecting ??= this.database.initialize().finally(() => (this.connecting = undefined)));
    }
    const tokens = await listTokens(this.database);
    return new Map(tokens.map((stored) => [stored.hash, { stored, caller: callerOf(stored) }]));
  }
}

function callerOf({ name, scopes, inheritedScopes, stations }: StoredToken): Caller {
  const held = new Set([...scopes, ...inheritedScopes]);
  // Nobody can act on alerts that they cannot see.
  if (held.has('operate')) held.add('read');
  if (held.has(ARCHIVE_SCOPE)) held.add('ingest');
  return {
    name,
    anonymous: false,
    scopes: SCOPES.filter((scope) => held.has(scope)),
    stations: stations.includes(ANY_STATION) ? null : stations,
    archive: held.has(ARCHIVE_SCOPE),
  };
}
