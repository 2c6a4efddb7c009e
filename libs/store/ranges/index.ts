export type { StateRun } from './history.js';
export * from './queries.js';
