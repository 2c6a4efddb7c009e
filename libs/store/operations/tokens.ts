import { createHash, randomBytes } from 'node:crypto';
import type { DataSource } from 'typeorm';
import { query } from '../database/sql.js';

export interface TokenGrant {
  readonly name: string;
  readonly scopes: readonly string[];
  readonly stations: readonly string[];
  /** Scopes that it was not given by name, but that `ingest` once covered. */
  readonly inheritedScopes?: readonly string[];
  readonly expiresAt?: Date | null;
}

export interface StoredToken extends Required<TokenGrant> {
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
export async function createToken(database: DataSource, grant: TokenGrant): Promise<string> {
  const { name, scopes, stations, inheritedScopes = [], expiresAt = null } = grant;
  const token = `nvh_${randomBytes(32).toString('base64url')}`;
  await query(
    database,
    `INSERT INTO token (name, hash, scopes, stations, inherited_scopes, expires_at, created_at)
     VALUES ($1, $2, $3, $4, $5, $6, now())`,
    [name, hashToken(token), scopes, stations, inheritedScopes, expiresAt],
  );
  return token;
}

/** Tokens that are no longer in force are kept and listed: they are why a server stays closed after its last one. */
export function listTokens(database: DataSource): Promise<StoredToken[]> {
  return query(
    database,
    `SELECT id, name, hash, scopes, stations, inherited_scopes AS "inheritedScopes", created_at AS "createdAt",
       expires_at AS "expiresAt", revoked_at AS "revokedAt" FROM token ORDER BY id`,
  );
}

export function isInForce({ revokedAt, expiresAt }: StoredToken, now: Date): boolean {
  return revokedAt === null && (expiresAt === null || now < expiresAt);
}

export async function revokeToken(database: DataSource, id: number): Promise<void> {
  await query(database, 'UPDATE token SET revoked_at = now() WHERE id = $1 AND revoked_at IS NULL', [id]);
}
