/**
 * Deflate expands at most 1032 times, so a portion stays within about a megabyte. Damage costs the portion that holds it;
 * portions of a fixed size make that loss the same for any chunking.
 */
export const PORTION_LENGTH = 1024;
/** fflate holds on to input that gives no output, such as a header without end or whatever follows deflate's end. */
export const MAX_BYTES_WITHOUT_OUTPUT = 2 ** 18;

/** Cuts bytes into portions for fflate. Each is a copy, since it keeps a reference to what it is given. */
export class Portions {
  private readonly portion = new Uint8Array(PORTION_LENGTH);
  private filled = 0;

  *add(bytes: Uint8Array): Iterable<Uint8Array> {
    for (let at = 0; at < bytes.length;) {
      const taken = Math.min(bytes.length - at, PORTION_LENGTH - this.filled);
      this.portion.set(bytes.subarray(at, at + taken), this.filled);
      this.filled += taken;
      at += taken;
      if (this.filled === PORTION_LENGTH) yield this.rest();
    }
  }

  /** The portion that is not full yet. */
  rest(): Uint8Array {
    const rest = this.portion.slice(0, this.filled);
    this.filled = 0;
    return rest;
  }
}
