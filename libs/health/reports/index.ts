export * from './availability.js';
export type { CarrierHistory, CarrierInterval, Outage } from './outage-runs.js';
export * from './share.js';
export { Census, hasVerdict } from './census.js';
export * from './continuity.js';
export * from './geometry.js';
export * from './score.js';
