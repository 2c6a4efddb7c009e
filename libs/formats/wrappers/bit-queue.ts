import { joined, NO_BYTES } from '../framing/bytes.js';

/** More than a reader takes between two looks at `isLow`. */
const LOOKAHEAD_BYTES = 256;

/** The data breaks the rules of its format, or ends too soon. */
export class DamagedError extends Error {}

/** Bits, most significant first, from bytes that arrive in pieces. */
export class BitQueue {
  ended = false;
  private bytes = NO_BYTES;
  private at = 0;
  private held = 0;
  private heldCount = 0;

  add(bytes: Uint8Array): void {
    this.bytes = joined(this.bytes.subarray(this.at), bytes);
    this.at = 0;
  }

  /** The reader should wait for more. */
  get isLow(): boolean {
    return !this.ended && this.bytes.length - this.at < LOOKAHEAD_BYTES;
  }

  get isEmpty(): boolean {
    return this.at === this.bytes.length;
  }

  /** Up to 24 bits. */
  read(count: number): number {
    for (; this.heldCount < count; this.heldCount += 8) {
      if (this.at === this.bytes.length) throw new DamagedError();
      this.held = (this.held << 8) | this.bytes[this.at++];
    }
    this.heldCount -= count;
    return (this.held >>> this.heldCount) & ((1 << count) - 1);
  }

  readInt32(): number {
    return (this.read(16) << 16) | this.read(16);
  }

  skipToByte(): void {
    this.heldCount = 0;
  }
}
