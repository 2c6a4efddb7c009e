import type { Findings } from '../model/findings.js';
import { startsWith } from '../framing/bytes.js';
import type { Unwrapper, Wrapper } from '../framing/plugins.js';

const HEADER_LENGTH = 3;
const [MIN_WIDTH, MAX_WIDTH] = [9, 16];
const BLOCK_MODE = 0x80;
const CLEAR = 256;
const TABLE_SIZE = 1 << MAX_WIDTH;

/** The .Z files of Unix `compress`, in which the IGS kept its archives until 2020. */
export const unixCompress: Wrapper = {
  name: 'compress (.Z)',
  opens: (head) => startsWith(head, [0x1f, 0x9d]),
  open: (findings) => new LzwDecoder(findings),
};

class LzwDecoder implements Unwrapper {
  /** Each code stands for its prefix's string and one more byte. */
  private readonly prefixes = new Uint16Array(TABLE_SIZE);
  private readonly suffixes = new Uint8Array(TABLE_SIZE);
  private readonly lengths = new Uint16Array(TABLE_SIZE).fill(1);
  /** No string is longer than the table, so one always fits while the first half is not full. */
  private readonly expanded = new Uint8Array(2 * TABLE_SIZE);
  private filled = 0;
  private headerRead = 0;
  private maxWidth = MAX_WIDTH;
  private blockMode = true;
  private width = MIN_WIDTH;
  private nextCode = CLEAR;
  private previous: number | undefined;
  private previousFirstByte = 0;
  private bits = 0;
  private bitCount = 0;
  private codesInGroup = 0;
  private paddingBytes = 0;
  private damaged = false;

  constructor(private readonly findings: Findings) {
    for (let code = 0; code < CLEAR; code++) this.suffixes[code] = code;
  }

  *push(bytes: Uint8Array): Iterable<Uint8Array> {
    if (this.damaged) return;
    for (let at = 0; at < bytes.length && !this.damaged; at++) {
      if (this.headerRead < HEADER_LENGTH) this.readHeader(bytes[at]);
      else if (this.paddingBytes > 0) this.paddingBytes--;
      else this.readByte(bytes[at]);
      if (this.filled >= TABLE_SIZE) yield this.flush();
    }
    yield this.flush();
    if (this.damaged) this.findings.problem('the .Z data is damaged, and nothing after the damage can be read');
  }

  /** The format has no end mark and no checksum, so a cut shows only in what it holds. */
  end(): Iterable<Uint8Array> {
    return [];
  }

  private readHeader(byte: number): void {
    if (++this.headerRead < HEADER_LENGTH) return;
    this.maxWidth = byte & 0x1f;
    this.blockMode = (byte & BLOCK_MODE) !== 0;
    this.nextCode = this.blockMode ? CLEAR + 1 : CLEAR;
    if (this.maxWidth < MIN_WIDTH || this.maxWidth > MAX_WIDTH) this.giveUp();
  }

  private readByte(byte: number): void {
    this.bits |= byte << this.bitCount;
    this.bitCount += 8;
    if (this.bitCount < this.width) return;
    const code = this.bits & ((1 << this.width) - 1);
    this.bits >>>= this.width;
    this.bitCount -= this.width;
    this.codesInGroup = (this.codesInGroup + 1) % 8;
    if (code === CLEAR && this.blockMode) {
      this.nextCode = CLEAR + 1;
      this.previous = undefined;
      return this.changeWidth(MIN_WIDTH);
    }
    this.expand(code);
    if (this.nextCode === 1 << this.width && this.width < this.maxWidth) this.changeWidth(this.width + 1);
  }

  /** Codes are written in groups of eight, and a change of width leaves the rest of its group unused. */
  private changeWidth(width: number): void {
    this.paddingBytes = (((8 - this.codesInGroup) % 8) * this.width - this.bitCount) / 8;
    this.bits = this.bitCount = this.codesInGroup = 0;
    this.width = width;
  }

  private expand(code: number): void {
    const { previous, prefixes, suffixes, lengths, expanded, nextCode } = this;
    if (code > (previous === undefined ? 0xff : nextCode)) return this.giveUp();
    const grows = previous !== undefined && nextCode < 1 << this.maxWidth;
    if (grows) {
      prefixes[nextCode] = previous;
      lengths[nextCode] = lengths[previous] + 1;
      // Right for a code that is used as it is being defined, and corrected below for any other.
      suffixes[nextCode] = this.previousFirstByte;
    }
    for (let at = this.filled + lengths[code] - 1, part = code; at >= this.filled; at--, part = prefixes[part]) {
      expanded[at] = suffixes[part];
    }
    this.previous = code;
    this.previousFirstByte = expanded[this.filled];
    if (grows) suffixes[this.nextCode++] = this.previousFirstByte;
    this.filled += lengths[code];
  }

  private flush(): Uint8Array {
    const { filled } = this;
    this.filled = 0;
    return this.expanded.subarray(0, filled);
  }

  private giveUp(): void {
    this.damaged = true;
  }
}
