export * from './observations.js';
export * from './stations.js';
export * from './verdict.js';
export * from './views.js';
export * from './misfiled.js';
export * from './availability.js';
export * from './notices.js';
export * from './vehicles.js';
