export { exportedLine } from './receivers/exported-lines.js';
export { RinexWriter } from './archive/rinex-writer.js';
