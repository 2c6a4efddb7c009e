import type { DataSource } from 'typeorm';
import { hashToken, listTokens, type StoredToken } from '#store';
import { ANONYMOUS, ANY_STATION, type Authority, type Caller, SCOPES, TOKEN_CACHE_MS } from '../caller.js';
import { Remembered } from './remembered.js';

/** Holds the whole table, so that neither a thousand stations nor a flood of guesses costs more than a query a second. */
export class StoredTokens implements Authority {
  private readonly callers = new Remembered(() => this.load(), TOKEN_CACHE_MS);
  private connecting?: Promise<unknown>;

  /** Connects when first asked, if need be, so that ingest can start while the database is down. */
  constructor(private readonly database: DataSource) {}

  async identify(token: string | undefined): Promise<Caller | undefined> {
    const callers = await this.callers.get();
    if (callers.size === 0) return ANONYMOUS;
    return token === undefined ? undefined : callers.get(hashToken(token));
  }

  async close(): Promise<void> {
    if (this.database.isInitialized) await this.database.destroy();
  }

  private async load(): Promise<Map<string, Caller | undefined>> {
    if (!this.database.isInitialized) {
      await (this.connecting ??= this.database.initialize().finally(() => (this.connecting = undefined)));
    }
    const tokens = await listTokens(this.database);
    return new Map(tokens.map((token) => [token.hash, token.revokedAt ? undefined : callerOf(token)]));
  }
}

function callerOf({ name, scopes, stations }: StoredToken): Caller {
  return {
    name,
    anonymous: false,
    // Nobody can act on alerts that they cannot see.
    scopes: SCOPES.filter((scope) => scopes.includes(scope) || (scope === 'read' && scopes.includes('operate'))),
    stations: stations.includes(ANY_STATION) ? null : stations,
  };
}
