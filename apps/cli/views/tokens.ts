import type { StoredToken } from '#store';
import { formatTable } from '../terminal/table.js';
import { toSecond } from '../terminal/text.js';

const INHERITED =
  '* Comes with ingest for a token that may send for any station, or that was made before archive was a scope.';

export function formatTokens(tokens: readonly StoredToken[], now: Date): string {
  const rows = tokens.map(({ id, name, scopes, inheritedScopes, stations, createdAt, revokedAt, expiresAt }) => [
    String(id),
    name,
    [...scopes, ...inheritedScopes.map((scope) => `${scope}*`)].join(', '),
    stations.join(', '),
    ...[createdAt, revokedAt].map(toSecond),
    toSecond(expiresAt) + (expiresAt && expiresAt <= now ? ' (expired)' : ''),
  ]);
  const table = formatTable(['Id', 'Name', 'Scopes', 'Stations', 'Created', 'Revoked', 'Expires'], rows);
  return tokens.some(({ inheritedScopes }) => inheritedScopes.length > 0) ? `${table}\n\n${INHERITED}` : table;
}
