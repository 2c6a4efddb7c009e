import { Inflate } from 'fflate/browser';
import { crc32 } from '../framing/crc32.js';
import type { Unwrapper } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { Portions, MAX_BYTES_WITHOUT_OUTPUT } from './portions.js';
import { Bzip2Reader } from './bzip2.js';

interface Method {
  push(bytes: Uint8Array): Iterable<Uint8Array>;
  end(): Iterable<Uint8Array>;
}

/** By their numbers in APPNOTE.TXT 4.4.5. */
const METHODS: Readonly<Partial<Record<number, (findings: Findings) => Method>>> = {
  0: () => ({ push: (bytes) => [bytes], end: () => [] }),
  8: deflate,
  12: (findings) => new Bzip2Reader(findings),
};
const OTHER_METHODS: Readonly<Partial<Record<number, string>>> = {
  9: 'Deflate64',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'xz',
};

/** Expands one file of a zip, and checks it. */
export class ZipMember implements Unwrapper {
  packedBytes = 0;
  private readonly method: Method | undefined;
  private crc = -1;

  constructor(
    private readonly name: string,
    method: number | 'encrypted',
    private readonly findings: Findings,
  ) {
    if (name.endsWith('/')) return;
    if (method === 'encrypted') {
      findings.problem('the file has a password: unpack the archive first', undefined, name);
      return;
    }
    this.method = METHODS[method]?.(findings);
    if (this.method) return;
    const packing = OTHER_METHODS[method] ?? `method ${method}`;
    findings.problem(`the file is compressed with ${packing}: unpack the archive first`, undefined, name);
  }

  get readable(): boolean {
    return this.method !== undefined;
  }

  *push(bytes: Uint8Array): Iterable<Uint8Array> {
    this.packedBytes += bytes.length;
    if (this.method) yield* this.checked(this.method.push(bytes));
  }

  /** A file that was cut short has no CRC to meet. */
  *end(crc?: number): Iterable<Uint8Array> {
    if (!this.method) return;
    yield* this.checked(this.method.end());
    if (crc === undefined || crc === ~this.crc >>> 0) return;
    this.findings.problem('the zip checksum is wrong: some of the content is damaged', undefined, this.name);
  }

  private *checked(pieces: Iterable<Uint8Array>): Iterable<Uint8Array> {
    for (const piece of pieces) {
      this.crc = crc32(this.crc, piece, 0, piece.length);
      yield piece;
    }
  }
}

/** Stops at damage, which the CRC then shows. */
function deflate(): Method {
  const portions = new Portions();
  const pieces: Uint8Array[] = [];
  const inflate = new Inflate((bytes) => void (bytes.length > 0 && pieces.push(bytes)));
  let bytesWithoutOutput = 0;
  let broken = false;

  function inflated(portion: Uint8Array): Uint8Array[] {
    if (broken) return [];
    try {
      inflate.push(portion);
      bytesWithoutOutput = pieces.length > 0 ? 0 : bytesWithoutOutput + portion.length;
      broken = bytesWithoutOutput > MAX_BYTES_WITHOUT_OUTPUT;
    } catch {
      broken = true;
    }
    return pieces.splice(0);
  }

  return {
    *push(bytes) {
      for (const portion of portions.add(bytes)) yield* inflated(portion);
    },
    end: () => inflated(portions.rest()),
  };
}
