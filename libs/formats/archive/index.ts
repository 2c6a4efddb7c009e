import type { BinaryProtocol, TextFormat, Wrapper } from '../framing/plugins.js';
import { unixCompress } from './lzw.js';
import { nanu } from './nanu.js';
import { outageFile } from './outage-file.js';
import { rinexNavigation } from './rinex.js';
import { rtcm3 } from './rtcm.js';
import { sem } from './sem.js';
import { yuma } from './yuma.js';

export const ARCHIVE_TEXT_FORMATS: readonly TextFormat[] = [outageFile, nanu, yuma, sem, rinexNavigation];
export const ARCHIVE_PROTOCOLS: readonly BinaryProtocol[] = [rtcm3];
export const ARCHIVE_COMPRESSIONS: readonly Wrapper[] = [unixCompress];
