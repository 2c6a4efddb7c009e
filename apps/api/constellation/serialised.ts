import { gzipSync } from 'node:zlib';

/** An answer that is turned into bytes once, however often it is sent. */
export class Serialised<T> {
  readonly json: Buffer;
  private compressed: Buffer | undefined;

  constructor(readonly value: T) {
    this.json = Buffer.from(JSON.stringify(value));
  }

  get gzip(): Buffer {
    return (this.compressed ??= gzipSync(this.json));
  }
}
