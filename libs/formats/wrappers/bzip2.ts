import { NO_BYTES, startsWith } from '../framing/bytes.js';
import type { Unwrapper, Wrapper } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { BitQueue, DamagedError } from './bit-queue.js';
import { awaitInput, NEEDS_INPUT, readColumn } from './bzip2-symbols.js';

// The bzip2 libraries for Node.js decode a whole block in one call, which takes up to half a second. This one can pause.

const STREAM_MARK = [0x42, 0x5a, 0x68];
const BLOCK_MARK = [0x31, 0x41, 0x59, 0x26, 0x53, 0x59];
const END_MARK = [0x17, 0x72, 0x45, 0x38, 0x50, 0x90];
const DIGIT_ZERO = 0x30;
const BLOCK_UNIT_BYTES = 100_000;
const STEP_BYTES = 65_536;
/** After this many equal bytes, the next one counts further repeats. */
const RUN_LENGTH = 4;

/** CRC-32, most significant bit first. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

export const bzip2: Wrapper = {
  name: 'bzip2',
  opens: (head) => startsWith(head, STREAM_MARK) && [BLOCK_MARK, END_MARK].some((mark) => startsWith(head, mark, 4)),
  open: (findings) => new Bzip2Reader(findings),
};

type Decoding<Result> = Generator<Uint8Array | typeof NEEDS_INPUT, Result>;

export class Bzip2Reader implements Unwrapper {
  private readonly bits = new BitQueue();
  private readonly decoding = streams(this.bits);
  private damaged = false;

  constructor(private readonly findings: Findings) {}

  push(bytes: Uint8Array): Iterable<Uint8Array> {
    if (!this.damaged) this.bits.add(bytes);
    return this.decode();
  }

  end(): Iterable<Uint8Array> {
    this.bits.ended = true;
    return this.decode();
  }

  private *decode(): Iterable<Uint8Array> {
    try {
      for (let next; !(next = this.decoding.next()).done && next.value !== NEEDS_INPUT;) yield next.value;
    } catch (error) {
      if (!(error instanceof DamagedError)) throw error;
      this.damaged = true;
      this.findings.warn('The bzip2 data is cut short, damaged, or followed by something else: the rest is skipped.');
    }
  }
}

/** Parallel compressors write many streams, one after another. */
function* streams(bits: BitQueue): Decoding<void> {
  const nextBytes = (count: number): Uint8Array => Uint8Array.from({ length: count }, () => bits.read(8));
  let column = NO_BYTES;
  for (yield* awaitInput(bits); !bits.isEmpty; yield* awaitInput(bits)) {
    const header = nextBytes(4);
    const level = header[3] - DIGIT_ZERO;
    if (!startsWith(header, STREAM_MARK) || level < 1 || level > 9) throw new DamagedError();
    if (column.length < level * BLOCK_UNIT_BYTES) column = new Uint8Array(level * BLOCK_UNIT_BYTES);
    let crc = 0;
    for (let mark = nextBytes(6); !startsWith(mark, END_MARK); mark = nextBytes(6)) {
      if (!startsWith(mark, BLOCK_MARK)) throw new DamagedError();
      crc = ((crc << 1) | (crc >>> 31)) ^ (yield* block(bits, column));
      yield* awaitInput(bits);
    }
    if (bits.readInt32() !== crc) throw new DamagedError();
    bits.skipToByte();
  }
}

/** Answers the block's CRC. Damage garbles a whole block, so none of it goes out before that has been checked. */
function* block(bits: BitQueue, column: Uint8Array): Decoding<number> {
  const statedCrc = bits.readInt32();
  // No version since 0.9.5, of 1999, sets this bit.
  const randomised = bits.read(1);
  const firstRow = bits.read(24);
  const length = yield* readColumn(bits, column);
  if (randomised || firstRow >= length) throw new DamagedError();
  yield NO_BYTES;
  const text = column.subarray(0, length);
  yield* unsort(text, firstRow);

  let crc = -1;
  for (const piece of withRuns(text)) {
    crc = crcOf(crc, piece);
    yield NO_BYTES;
  }
  if (~crc !== statedCrc) throw new DamagedError();
  yield* withRuns(text);
  return statedCrc;
}

function crcOf(initial: number, bytes: Uint8Array): number {
  let crc = initial;
  for (let at = 0; at < bytes.length; at++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[at]];
  return crc;
}

/** Undoes the Burrows-Wheeler transform in place. */
function* unsort(column: Uint8Array, firstRow: number): Decoding<void> {
  const links = linksOf(column);
  for (let start = 0, row = firstRow; start < column.length; start += STEP_BYTES) {
    yield NO_BYTES;
    row = follow(links, row, column.subarray(start, start + STEP_BYTES));
  }
}

/** For each row of the sorted matrix: its first byte, and above that the row that holds the text from the next byte on. */
function linksOf(column: Uint8Array): Int32Array {
  const nextRow = new Int32Array(257);
  for (let row = 0; row < column.length; row++) nextRow[column[row] + 1]++;
  for (let byte = 1; byte < 256; byte++) nextRow[byte] += nextRow[byte - 1];
  const links = new Int32Array(column.length);
  for (let row = 0; row < column.length; row++) links[nextRow[column[row]]++] = (row << 8) | column[row];
  return links;
}

function follow(links: Int32Array, firstRow: number, text: Uint8Array): number {
  let row = firstRow;
  for (let at = 0; at < text.length; at++) {
    text[at] = links[row] & 0xff;
    row = links[row] >> 8;
  }
  return row;
}

function* withRuns(text: Uint8Array): Iterable<Uint8Array> {
  const piece = new Uint8Array(Math.min(STEP_BYTES, 64 * text.length) + 256);
  let [filled, previous, run] = [0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (run === RUN_LENGTH) {
      piece.fill(previous, filled, (filled += byte));
      run = 0;
    } else {
      run = byte === previous ? run + 1 : 1;
      piece[filled++] = previous = byte;
    }
    if (filled >= STEP_BYTES) {
      yield piece.subarray(0, filled);
      filled = 0;
    }
  }
  yield piece.subarray(0, filled);
}
