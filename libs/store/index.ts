export { type EmbeddedDatabase, hasEmbeddedDatabase, openEmbeddedDatabase } from './embedded.js';
export { createToken, hashToken, listTokens, revokeToken, type StoredToken } from './tokens.js';
