export * from './public.js';
export { toiSymbols } from './receivers/l1c-symbols.js';
export * from './writers.js';
