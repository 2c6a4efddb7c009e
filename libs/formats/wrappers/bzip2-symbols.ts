import { type BitQueue, DamagedError } from './bit-queue.js';

// The first half of decoding a bzip2 block: Huffman codes, then runs of zeros and move-to-front.

export const NEEDS_INPUT = Symbol('needs input');
/** Work that stops where it needs more input than there is. */
export type Reading<Result> = Generator<typeof NEEDS_INPUT, Result>;

const MAX_CODE_LENGTH = 20;
/** The Huffman table may change after this many symbols. */
const GROUP_LENGTH = 50;
const [MIN_TABLES, MAX_TABLES] = [2, 6];
/** The symbols up to this one are the digits of a run's length, in base 2 with the values 1 and 2. */
const LAST_RUN_SYMBOL = 1;

/** A canonical Huffman code: its symbols in the order of their codes, and how many codes have each length. */
interface Table {
  readonly symbols: readonly number[];
  readonly counts: Uint16Array;
}

export function* awaitInput(bits: BitQueue): Reading<void> {
  while (bits.isLow) yield NEEDS_INPUT;
}

/** Fills `column` with the last column of the Burrows-Wheeler matrix, and answers its length. */
export function* readColumn(bits: BitQueue, column: Uint8Array): Reading<number> {
  const recent = usedBytes(bits);
  const tableCount = bits.read(3);
  if (recent.length === 0 || tableCount < MIN_TABLES || tableCount > MAX_TABLES) throw new DamagedError();
  const selectors = yield* readSelectors(bits, tableCount);
  const tables: Table[] = [];
  while (tables.length < tableCount) tables.push(yield* readTable(bits, recent.length + 2));

  const writer = new ColumnWriter(column, recent);
  for (const selector of selectors) {
    if (bits.isLow) yield* awaitInput(bits);
    if (!writer.readGroup(bits, tables[selector])) return writer.length;
  }
  throw new DamagedError();
}

function usedBytes(bits: BitQueue): Uint8Array {
  const setIn = (map: number): number[] => [...Array(16).keys()].filter((bit) => map & (0x8000 >> bit));
  return Uint8Array.from(setIn(bits.read(16)).flatMap((high) => setIn(bits.read(16)).map((low) => 16 * high + low)));
}

function* readSelectors(bits: BitQueue, tableCount: number): Reading<Uint8Array> {
  const selectors = new Uint8Array(bits.read(15));
  const recent = Uint8Array.from({ length: tableCount }, (_, table) => table);
  for (let index = 0; index < selectors.length; index++) {
    if (bits.isLow) yield* awaitInput(bits);
    let place = 0;
    while (bits.read(1)) if (++place === tableCount) throw new DamagedError();
    selectors[index] = moveToFront(recent, place);
  }
  return selectors;
}

/** Each code's length is given as steps up or down from the one before. */
function* readTable(bits: BitQueue, symbolCount: number): Reading<Table> {
  const lengths: number[] = [];
  const counts = new Uint16Array(MAX_CODE_LENGTH + 1);
  for (let length = bits.read(5); lengths.length < symbolCount;) {
    if (length < 1 || length > MAX_CODE_LENGTH) throw new DamagedError();
    if (bits.isLow) yield* awaitInput(bits);
    if (bits.read(1)) {
      length += bits.read(1) ? -1 : 1;
    } else {
      lengths.push(length);
      counts[length]++;
    }
  }
  return { symbols: [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b]), counts };
}

function readSymbol(bits: BitQueue, { symbols, counts }: Table): number {
  // `rank` is the code's place among those of the length reached so far.
  for (let length = 1, rank = 0, shorter = 0; length <= MAX_CODE_LENGTH; length++) {
    rank = 2 * rank + bits.read(1);
    if (rank < counts[length]) return symbols[shorter + rank];
    rank -= counts[length];
    shorter += counts[length];
  }
  throw new DamagedError();
}

function moveToFront(list: Uint8Array, place: number): number {
  const value = list[place];
  if (place > 16) list.copyWithin(1, 0, place);
  else for (let at = place; at > 0; at--) list[at] = list[at - 1];
  return (list[0] = value);
}

class ColumnWriter {
  length = 0;
  private digitWeight = 1;

  constructor(
    private readonly column: Uint8Array,
    private readonly recent: Uint8Array,
  ) {}

  /** False at the end of the block. */
  readGroup(bits: BitQueue, table: Table): boolean {
    const { column, recent } = this;
    for (let count = 0; count < GROUP_LENGTH; count++) {
      const symbol = readSymbol(bits, table);
      if (symbol > recent.length) return false;
      const inRun = symbol <= LAST_RUN_SYMBOL;
      const end = this.length + (inRun ? this.digitWeight * (symbol + 1) : 1);
      if (end > column.length) throw new DamagedError();
      if (inRun) column.fill(recent[0], this.length, end);
      else column[this.length] = moveToFront(recent, symbol - 1);
      this.digitWeight = inRun ? 2 * this.digitWeight : 1;
      this.length = end;
    }
    return true;
  }
}
