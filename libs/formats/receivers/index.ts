import type { BinaryProtocol, TextFormat } from '../framing/plugins.js';
import { android } from './android.js';
import { frameLines } from './frame-lines.js';
import { hexTable } from './hex-table.js';
import { novatelAscii, novatelBinary } from './novatel.js';
import { sbf } from './sbf.js';
import { ubx } from './ubx.js';

export const RECEIVER_TEXT_FORMATS: readonly TextFormat[] = [frameLines, hexTable, android, novatelAscii];
export const RECEIVER_PROTOCOLS: readonly BinaryProtocol[] = [ubx, sbf, novatelBinary];
