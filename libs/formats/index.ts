export * from './reader.js';
export * from './reading.js';
