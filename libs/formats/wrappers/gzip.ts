import { Gunzip } from 'fflate/browser';
import type { Findings } from '../model/findings.js';
import { joined, NO_BYTES, startsWith } from '../framing/bytes.js';
import { crc32 } from '../framing/crc32.js';
import { int32 } from '../framing/little-endian.js';
import type { Unwrapper, Wrapper } from '../framing/plugins.js';
import { PORTION_LENGTH, Portions, MAX_BYTES_WITHOUT_OUTPUT } from './portions.js';

const TRAILER_LENGTH = 8;

export const gzip: Wrapper = {
  name: 'gzip',
  opens: (head) => startsWith(head, [0x1f, 0x8b, 0x08]),
  open: (findings) => new GzipReader(findings),
};

/** RFC 1952. fflate inflates, but leaves each member's CRC unchecked. */
class GzipReader implements Unwrapper {
  private readonly gunzip = new Gunzip((bytes) => this.inflated(bytes));
  private readonly pieces: Uint8Array[] = [];
  private readonly portions = new Portions();
  /** The latest input, where the trailers are looked up, and how much input there has been. */
  private recent = NO_BYTES;
  private position = 0;
  private lastOutputAt = 0;
  private crc = -1;
  private broken = false;

  constructor(private readonly findings: Findings) {
    this.gunzip.onmember = (offset) => {
      if (!this.trailerMatches(offset)) findings.warn('The gzip checksum is wrong: some of the content is damaged.');
      this.crc = -1;
    };
  }

  *push(bytes: Uint8Array): Iterable<Uint8Array> {
    for (const portion of this.portions.add(bytes)) yield* this.inflate(portion);
    if (this.findings.options.live) yield* this.inflate(this.portions.rest());
  }

  *end(): Iterable<Uint8Array> {
    yield* this.inflate(this.portions.rest());
    if (!this.broken && !this.trailerMatches(this.position)) {
      this.findings.warn('The gzip data is cut short or damaged.');
    }
  }

  private *inflate(portion: Uint8Array): Iterable<Uint8Array> {
    if (portion.length === 0) return;
    if (this.broken) return this.findings.skip('compressed bytes after damage', portion.length);
    this.recent = joined(this.recent.subarray(-PORTION_LENGTH), portion);
    this.position += portion.length;
    try {
      this.gunzip.push(portion);
      this.broken = this.position - this.lastOutputAt > MAX_BYTES_WITHOUT_OUTPUT;
    } catch {
      this.broken = true;
    }
    if (this.broken)
      this.findings.warn('The gzip data is damaged, or followed by something else: the rest is skipped.');
    yield* this.pieces.splice(0);
  }

  private inflated(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.crc = crc32(this.crc, bytes, 0, bytes.length);
    this.lastOutputAt = this.position;
    this.pieces.push(bytes);
  }

  private trailerMatches(memberEnd: number): boolean {
    return int32(this.recent, this.recent.length - (this.position - memberEnd) - TRAILER_LENGTH) === ~this.crc;
  }
}
