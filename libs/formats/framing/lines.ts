import type { Findings } from '../model/findings.js';
import type { LineReader } from './plugins.js';

/** Drops a byte-order mark from the start of each line, so joined files read like one. */
const utf8 = new TextDecoder();
const latin1 = new TextDecoder('latin1');

const NMEA_SENTENCE = /^\$[A-Z]{2}[A-Z0-9]{2,6},/;
const MAX_EMPTY_LINES = 100;

/** Decodes lines of text and finds the format that takes each. */
export class Lines {
  private current: LineReader;
  private emptyLines = 0;

  constructor(
    private readonly readers: readonly LineReader[],
    private readonly findings: Findings,
    /** Is offered every line before the others are. */
    private readonly first?: LineReader,
  ) {
    this.current = readers[0];
  }

  read(bytes: Uint8Array, lineNumber: number): void {
    // No format makes more of many empty lines than of a hundred.
    this.emptyLines = bytes.length === 0 ? this.emptyLines + 1 : 0;
    if (this.emptyLines > MAX_EMPTY_LINES) return;
    const decoded = utf8.decode(bytes);
    const line = decoded.includes('\ufffd') ? latin1.decode(bytes) : decoded;
    if (this.first?.read(line, lineNumber) || this.current.read(line, lineNumber)) return;
    for (const reader of this.readers) {
      if (reader !== this.current && reader.read(line, lineNumber)) {
        this.current = reader;
        return;
      }
    }
    if (NMEA_SENTENCE.test(line)) {
      this.findings.found('NMEA');
      this.findings.skip('NMEA sentences');
    } else if (line.startsWith('#')) {
      this.findings.skip('comment lines');
    } else if (line.trim() !== '') {
      this.findings.skip('lines in no known format');
    }
  }

  end(): void {
    for (const reader of this.readers) reader.end?.();
    this.first?.end?.();
  }
}
