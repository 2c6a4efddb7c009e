export * from './reader.js';
export * from './reading.js';
export { toiSymbols } from './receivers/l1c-symbols.js';
