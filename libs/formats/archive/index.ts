import type { BinaryProtocol, Compression, TextFormat } from '../framing/plugins.js';
import { unixCompress } from './lzw.js';
import { nanu } from './nanu.js';
import { rinexNavigation } from './rinex.js';
import { rtcm3 } from './rtcm.js';
import { sem } from './sem.js';
import { yuma } from './yuma.js';

export const ARCHIVE_TEXT_FORMATS: readonly TextFormat[] = [nanu, yuma, sem, rinexNavigation];
export const ARCHIVE_PROTOCOLS: readonly BinaryProtocol[] = [rtcm3];
export const ARCHIVE_COMPRESSIONS: readonly Compression[] = [unixCompress];
