export * from './notices.js';
export * from './vehicles.js';
