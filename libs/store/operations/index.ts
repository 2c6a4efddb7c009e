export { createToken, hashToken, isInForce, listTokens, revokeToken, type StoredToken } from './tokens.js';
export * from './alerts.js';
export * from './alert-statuses.js';
export * from './gaps.js';
export * from './webhook-calls.js';
export * from './feed-positions.js';
export * from './webhook-states.js';
export * from './set-asides.js';
export * from './decisions.js';
