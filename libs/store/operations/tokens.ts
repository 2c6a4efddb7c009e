import { createHash, randomBytes } from 'node:crypto';
import type { DataSource } from 'typeorm';
import { query } from '../database/sql.js';

export interface TokenGrant {
  readonly name: string;
  readonly scopes: readonly string[];
  readonly stations: readonly string[];
}

export interface StoredToken extends TokenGrant {
  readonly id: number;
  readonly hash: string;
  readonly createdAt: Date;
  readonly revokedAt: Date | null;
}

/** A token is 256 random bits, so a quick unsalted hash is as safe as a slow one. */
export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** Only the hash is stored: the token that this returns cannot be had again. */
export async function createToken(database: DataSource, { name, scopes, stations }: TokenGrant): Promise<string> {
  const token = `nvh_${randomBytes(32).toString('base64url')}`;
  await query(database, 'INSERT INTO token (name, hash, scopes, stations, created_at) VALUES ($1, $2, $3, $4, now())', [
    name,
    hashToken(token),
    scopes,
    stations,
  ]);
  return token;
}

/** Revoked tokens are kept and listed: they are why a server stays closed after its last token is revoked. */
export function listTokens(database: DataSource): Promise<StoredToken[]> {
  return query(
    database,
    'SELECT id, name, hash, scopes, stations, created_at AS "createdAt", revoked_at AS "revokedAt" FROM token ORDER BY id',
  );
}

export async function revokeToken(database: DataSource, id: number): Promise<void> {
  await query(database, 'UPDATE token SET revoked_at = now() WHERE id = $1 AND revoked_at IS NULL', [id]);
}
