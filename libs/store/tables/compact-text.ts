// A short text for the plain data that the fold makes. There is a snapshot and a list of spans for every three minutes of
// every signal, and as JSON they would be most of the database. PostgreSQL compresses no row this small.
//
// Each value begins with one printable character, which is all of it for the most common values. Any plain data can be
// written: the two lists only make it shorter. They are part of the stored form, so add at their ends and change nothing.

/** The keys of objects, in their order. At most 20. */
const SHAPES = [
  'time,stations',
  'time,stations,fields',
  'signal,time,bits',
  'health,time,stations',
  'code,clause,detail',
  'from,to,status,basis,reasons,decidedBy,stations,carrierBits,bitSetAt,hasHealthWord,doubtAt,gaps',
  'reason,rank,carrier,time,marks,backing,needs,heard,answered',
  'version,lastSlot,stationsReporting,stationsBefore,readers,dissenters,failureRun,parts,oldestPart,outgoingSet,' +
    'mismatchSince,conditions,lastDefault,recentSlots,predictedAt,gaps,isWaiting',
];

/** At most 40. The long ones are there because a satellite can say for years that its L5 is not to be used. */
const CONSTANTS: readonly unknown[] = [
  ...[undefined, null, false, true, 0, 1, 2, 3, 7],
  ...['L1CA', 'L2C', 'L5', 'L1C', 'healthy', 'marginal', 'unhealthy', 'unknown', 'observed'],
  ...['carrier_health_bit', 'IS-GPS-200 30.3.3.1.1.2', 'IS-GPS-705 20.3.3.1.1.2'],
  'Message type 10 has health bits 001 (L1, L2, L5): all codes and data on L5 are bad or unavailable.',
  ...['incomplete_data', 'navhealth: whole set', 'No whole, consistent data set has arrived yet.'],
];

/** Digits and tags are the printable characters of ASCII, from `!` on. */
const [ZERO, BASE] = [33, 94];

// The tags. A range begins at each of the first four.
const CONSTANT = 0;
const SHAPE = 40;
/** An array of up to 10 items. */
const SHORT_ARRAY = 60;
/** A whole number of 1 to 5 digits. */
const NUMBER = 71;
const ARRAY = 76;
const OBJECT = 77;
/** A string or any other number, as JSON after its length. */
const LITERAL = 78;
/** A set of stations, in hex after its length. */
const SET = 79;
const SAME_SET = 80;
/** A time, as the last one or as a number of slots from it in one digit. */
const SAME_TIME = 81;
const NEAR_TIME = 82;

const MOST_SHORT_ITEMS = NUMBER - SHORT_ARRAY - 1;
const NUMBER_LIMIT = BASE ** 5;
const SLOT_SECONDS = 6;
/** For one UTF-16 unit. */
const MOST_UTF8_BYTES = 3;
/** Smaller numbers are words of frames, or times before 2014, which merely take more room. */
const FIRST_TIME = 2 ** 30;

const CONSTANT_INDEX = new Map(CONSTANTS.map((value, index) => [value, index]));
const GREATEST_CONSTANT = Math.max(...CONSTANTS.filter((value) => typeof value === 'number'));
const SHAPE_KEYS = SHAPES.map((shape) => shape.split(','));

/** The shapes that begin with some keys. */
interface ShapeTree {
  shape?: number;
  readonly next: Map<string, ShapeTree>;
}

const SHAPE_TREE: ShapeTree = { next: new Map() };
for (const [shape, keys] of SHAPE_KEYS.entries()) {
  let tree = SHAPE_TREE;
  for (const key of keys) {
    const branch = tree.next.get(key) ?? { next: new Map() };
    tree.next.set(key, branch);
    tree = branch;
  }
  tree.shape = shape;
}

/** Nearly every text fits, and is written here and not into a buffer of its own. */
const SCRATCH = Buffer.allocUnsafeSlow(65_536);

export function toCompactText(value: unknown): string {
  const writer = new Writer();
  writer.value(value);
  return writer.text;
}

/** As in JSON, a property that was undefined is left out. */
export function fromCompactText(text: string): unknown {
  return new Reader(text).value();
}

/** It writes bytes. A string that grows by one character at a time would be a tree, which takes long to read. */
class Writer {
  private bytes = SCRATCH;
  private length = 0;
  private time = 0;
  private set = 0n;

  get text(): string {
    return this.bytes.toString('utf8', 0, this.length);
  }

  value(value: unknown): void {
    if (typeof value === 'object' && value !== null)
      return Array.isArray(value) ? this.array(value) : this.object(value as Record<string, unknown>);
    if (typeof value === 'bigint') return this.stations(value);
    const isCount = typeof value === 'number' && Number.isInteger(value) && value > 0 && value < NUMBER_LIMIT;
    const constant = isCount && value > GREATEST_CONSTANT ? undefined : CONSTANT_INDEX.get(value);
    if (constant !== undefined) this.digit(CONSTANT + constant);
    else if (isCount) this.number(value);
    else this.counted(LITERAL, JSON.stringify(value));
  }

  private array(items: readonly unknown[]): void {
    this.digit(items.length <= MOST_SHORT_ITEMS ? SHORT_ARRAY + items.length : ARRAY);
    if (items.length > MOST_SHORT_ITEMS) this.value(items.length);
    for (const item of items) this.value(item);
  }

  private object(object: Record<string, unknown>): void {
    let tree: ShapeTree | undefined = SHAPE_TREE;
    for (const key in object) tree = tree?.next.get(key);
    this.digit(tree?.shape === undefined ? OBJECT : SHAPE + tree.shape);
    if (tree?.shape === undefined) this.array(Object.keys(object));
    for (const key in object) this.value(object[key]);
  }

  private stations(set: bigint): void {
    if (set === this.set) this.digit(SAME_SET);
    else this.counted(SET, set.toString(16));
    this.set = set;
  }

  private number(value: number): void {
    if (value >= FIRST_TIME) {
      const step = (value - this.time) / SLOT_SECONDS + BASE / 2;
      const isSame = value === this.time;
      this.time = value;
      if (isSame) return this.digit(SAME_TIME);
      if (Number.isInteger(step) && step >= 0 && step < BASE) {
        this.digit(NEAR_TIME);
        return this.digit(step);
      }
    }
    let digits = 1;
    for (let limit = BASE; limit <= value; limit *= BASE) digits++;
    this.digit(NUMBER + digits - 1);
    this.reserve(digits);
    for (let at = this.length + digits - 1, rest = value; at >= this.length; at--) {
      const higher = Math.floor(rest / BASE);
      this.bytes[at] = ZERO + rest - higher * BASE;
      rest = higher;
    }
    this.length += digits;
  }

  private counted(tag: number, text: string): void {
    this.digit(tag);
    this.value(text.length);
    this.reserve(MOST_UTF8_BYTES * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  private digit(digit: number): void {
    this.reserve(1);
    this.bytes[this.length++] = ZERO + digit;
  }

  private reserve(count: number): void {
    const { bytes, length } = this;
    if (length + count > bytes.length)
      bytes.copy((this.bytes = Buffer.allocUnsafeSlow(2 * (length + count))), 0, 0, length);
  }
}

class Reader {
  private position = 0;
  private time = 0;
  private set = 0n;

  constructor(private readonly text: string) {}

  value(): unknown {
    const tag = this.digit();
    if (tag < SHAPE) return CONSTANTS[tag - CONSTANT];
    if (tag < SHORT_ARRAY) return this.object(SHAPE_KEYS[tag - SHAPE]);
    if (tag < NUMBER) return this.array(tag - SHORT_ARRAY);
    if (tag < ARRAY) return this.number(tag - NUMBER + 1);
    switch (tag) {
      case ARRAY:
        return this.array(this.value() as number);
      case OBJECT:
        return this.object(this.value() as string[]);
      case LITERAL:
        return JSON.parse(this.counted());
      case SET:
        return (this.set = BigInt(`0x${this.counted()}`));
      case SAME_SET:
        return this.set;
      case SAME_TIME:
        return this.time;
      case NEAR_TIME:
        return (this.time += (this.digit() - BASE / 2) * SLOT_SECONDS);
      default:
        throw new RangeError(`Stored text cannot be read at character ${this.position}.`);
    }
  }

  private array(length: number): unknown[] {
    const items = [];
    while (items.length < length) items.push(this.value());
    return items;
  }

  private object(keys: readonly string[]): object {
    const object: Record<string, unknown> = {};
    for (const key of keys) {
      const value = this.value();
      if (value !== undefined) object[key] = value;
    }
    return object;
  }

  private number(digits: number): number {
    let value = 0;
    for (let left = digits; left > 0; left--) value = value * BASE + this.digit();
    if (value >= FIRST_TIME) this.time = value;
    return value;
  }

  private counted(): string {
    const length = this.value() as number;
    return this.text.slice(this.position, (this.position += length));
  }

  private digit(): number {
    return this.text.charCodeAt(this.position++) - ZERO;
  }
}
