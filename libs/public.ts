export * from './formats/public.js';
export * from './gps/index.js';
export * from './health/public.js';
