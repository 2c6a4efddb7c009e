import type { BinaryProtocol, Compression, TextFormat } from '../plugins.js';

export const ARCHIVE_TEXT_FORMATS: readonly TextFormat[] = [];
export const ARCHIVE_PROTOCOLS: readonly BinaryProtocol[] = [];
export const ARCHIVE_COMPRESSIONS: readonly Compression[] = [];
