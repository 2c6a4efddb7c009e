export { exportedLine } from './receivers/exported-lines.js';
