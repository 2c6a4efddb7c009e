import type { BinaryProtocol, TextFormat } from '../plugins.js';
import { frameLines } from './frame-lines.js';
import { ubx } from './ubx.js';

export const RECEIVER_TEXT_FORMATS: readonly TextFormat[] = [frameLines];
export const RECEIVER_PROTOCOLS: readonly BinaryProtocol[] = [ubx];
