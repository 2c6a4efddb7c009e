/**
 * Deflate expands at most 1032 times, so a block stays within about a megabyte. Damage costs the block that holds it;
 * blocks of a fixed size make that loss the same for any chunking.
 */
export const BLOCK_LENGTH = 1024;
/** fflate holds on to input that gives no output, such as a header without end or whatever follows the last block. */
export const MAX_BYTES_WITHOUT_OUTPUT = 2 ** 18;

/** Cuts bytes into blocks for fflate. Each is a copy, since it keeps a reference to what it is given. */
export class Blocks {
  private readonly block = new Uint8Array(BLOCK_LENGTH);
  private filled = 0;

  *add(bytes: Uint8Array): Iterable<Uint8Array> {
    for (let at = 0; at < bytes.length;) {
      const taken = Math.min(bytes.length - at, BLOCK_LENGTH - this.filled);
      this.block.set(bytes.subarray(at, at + taken), this.filled);
      this.filled += taken;
      at += taken;
      if (this.filled === BLOCK_LENGTH) yield this.rest();
    }
  }

  /** The block that is not full yet. */
  rest(): Uint8Array {
    const rest = this.block.slice(0, this.filled);
    this.filled = 0;
    return rest;
  }
}
