import type { Wrapper } from '../framing/plugins.js';
import { bzip2 } from './bzip2.js';
import { gzip } from './gzip.js';
import { tar } from './tar.js';
import { zip } from './zip.js';

export const WRAPPERS: readonly Wrapper[] = [gzip, bzip2, zip, tar];
