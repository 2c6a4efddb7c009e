// Copies of what is stored: a backup of everything, and an export of the evidence.

export { backUp } from './back-up.js';
export * from './evidence.js';
export { openBackup, restore } from './restore.js';
