export * from './availability.js';
export type { CarrierHistory, CarrierInterval, Outage } from './outage-runs.js';
export * from './share.js';
