export * from './model/inputs.js';
