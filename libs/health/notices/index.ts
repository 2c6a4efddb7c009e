export * from './declared.js';
export * from './notices.js';
export * from './vehicles.js';
