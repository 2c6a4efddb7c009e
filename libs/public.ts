export * from './formats/index.js';
export * from './gps/index.js';
export * from './health/public.js';
