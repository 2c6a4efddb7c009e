export * from './evidence.js';
export type { StateRun } from './history.js';
export * from './precise.js';
export { readMeasuring } from './inputs.js';
export { readRanging, readRangingRuns, readResiduals, readStationProblems, withAccusers } from './queries.js';
export { readSteps } from './steps.js';
