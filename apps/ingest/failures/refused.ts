/** The destination answered, and took everything but these wire messages. */
export class RefusedError extends Error {
  /** From stations that the token does not cover: another token can mend that. */
  readonly forNow: Buffer[] = [];
  readonly forGood: Buffer[] = [];
}
