// What `navhealth/ranging` offers, and must go on offering. The rest of index.ts serves the store and may change.

export type { Accuracy } from './accuracy/accuracy.js';
export type { Step } from './accuracy/steps.js';
export { RangingAssessment, type RangingResult } from './assess/assessment.js';
export { type RangingIntervalView, viewRanging, viewRangingStation, advisoryOfStep } from './assess/views.js';
export type { EpochMeasured, Pseudoranges, RangingInput } from './model/inputs.js';
export { RANGING_STATES, type RangingInterval, type RangingState } from './states/vote.js';
