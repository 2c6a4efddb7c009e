export * from './transition.js';
export * from './verdict.js';
