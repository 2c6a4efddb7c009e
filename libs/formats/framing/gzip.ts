import { Gunzip } from 'fflate';
import type { Findings } from '../model/findings.js';
import type { ByteSink, Compression } from './plugins.js';
import { crc32 } from './crc32.js';
import { int32 } from './little-endian.js';

/**
 * Deflate expands at most 1032 times, so a block stays within a few megabytes. Damage costs the block that holds it;
 * blocks of a fixed size make that loss the same for any chunking.
 */
const BLOCK_LENGTH = 4096;
/** A header may name a file, and is held whole until it ends. */
const MAX_BYTES_WITHOUT_OUTPUT = 2 ** 18;
const TRAILER_LENGTH = 8;

export const gzip: Compression = {
  name: 'gzip',
  magic: [0x1f, 0x8b, 0x08],
  open: (output, findings) => new GzipReader(output, findings),
};

/** RFC 1952. fflate inflates, but leaves each member's CRC unchecked. */
class GzipReader implements ByteSink {
  private readonly gunzip = new Gunzip((bytes) => this.inflated(bytes));
  private pieces: Uint8Array[] = [];
  private block = new Uint8Array(BLOCK_LENGTH);
  private filled = 0;
  /** The latest input, where the trailers are looked up, and how much input there has been. */
  private recent = new Uint8Array(0);
  private position = 0;
  private lastOutputAt = 0;
  private crc = -1;
  private broken = false;

  constructor(
    private readonly output: (bytes: Uint8Array) => void,
    private readonly findings: Findings,
  ) {
    this.gunzip.onmember = (offset) => {
      if (!this.trailerMatches(offset)) findings.warn('The gzip checksum is wrong: some of the content is damaged.');
      this.crc = -1;
    };
  }

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const taken = Math.min(bytes.length - at, BLOCK_LENGTH - this.filled);
      this.block.set(bytes.subarray(at, at + taken), this.filled);
      this.filled += taken;
      at += taken;
      if (this.filled === BLOCK_LENGTH) this.inflateBlock();
    }
    if (this.findings.options.live) this.inflateBlock();
  }

  end(): void {
    this.inflateBlock();
    if (!this.broken && !this.trailerMatches(this.position)) {
      this.findings.warn('The gzip data is cut short or damaged.');
    }
  }

  private inflateBlock(): void {
    const block = this.block.subarray(0, this.filled);
    // fflate keeps a reference to what it is given.
    this.block = new Uint8Array(BLOCK_LENGTH);
    this.filled = 0;
    if (block.length === 0) return;
    if (this.broken) return this.findings.skip('compressed bytes after damage', block.length);
    this.remember(block);
    try {
      this.gunzip.push(block);
      this.broken = this.position - this.lastOutputAt > MAX_BYTES_WITHOUT_OUTPUT;
    } catch {
      this.broken = true;
    }
    if (this.broken)
      this.findings.warn('The gzip data is damaged, or followed by something else: the rest is skipped.');
    const pieces = this.pieces;
    this.pieces = [];
    for (const piece of pieces) this.output(piece);
  }

  private inflated(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.crc = crc32(this.crc, bytes, 0, bytes.length);
    this.lastOutputAt = this.position;
    this.pieces.push(bytes);
  }

  private remember(block: Uint8Array): void {
    const kept = this.recent.subarray(-BLOCK_LENGTH);
    this.recent = new Uint8Array(kept.length + block.length);
    this.recent.set(kept);
    this.recent.set(block, kept.length);
    this.position += block.length;
  }

  private trailerMatches(memberEnd: number): boolean {
    return int32(this.recent, this.recent.length - (this.position - memberEnd) - TRAILER_LENGTH) === ~this.crc;
  }
}
