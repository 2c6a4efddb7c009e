import { type GpsTime, HOUR_SECONDS } from '#gps';
import { hourOf, startOfKey } from '#health';
import type { Sql } from '../database/sql.js';
import {
  blocksIn,
  type BlockTable,
  lookUpHours,
  lookUpRows,
  type NewRow,
  readBlocks,
  writeRows,
} from './block-table.js';
import { hourKeyOf, keyOfRow, keysOfHour } from './keys.js';
import { packHour, type StoredRow } from './packed-hour.js';

/** Nearly all live frames of an hour have come by this long after its end. */
const OPEN_SECONDS = HOUR_SECONDS / 4;
/** About what the objects of a decoded block take, besides its sets of stations. */
const DECODED_BYTES = 6000;

/** The hours before this one are written packed. Later ones are written loose, since they change in every slot. */
export function firstOpenHour(clock: GpsTime): GpsTime {
  return hourOf(clock - OPEN_SECONDS);
}

interface Block<Value> {
  readonly bytes: Buffer;
  /** Once it has been asked for. */
  value: Value | undefined;
}

/**
 * Reads and writes the blocks of one table, whether their hours are packed or loose. It reads and decodes each only
 * once, so nothing else may write to the table while it is in use, and nobody may change a value that it has given or taken.
 */
export class BlockEditor<Value> {
  private readonly blocks = new Map<number, Block<Value>>();
  /** The hours that are known whole, by their first key: true if it is packed, and false if it is to be when it is written. */
  private readonly hours = new Map<number, boolean>();
  /** The blocks of other hours that have been looked for. */
  private readonly loose = new Set<number>();
  /** The starts of the blocks that have been loaded since the last `trim`. */
  private readonly used = new Set<GpsTime>();
  private reading = Promise.resolve();

  constructor(
    private readonly table: BlockTable<Value>,
    private readonly packsBefore: GpsTime,
  ) {}

  async load(sql: Sql, keys: readonly number[]): Promise<void> {
    const [over, open] = [[] as number[], [] as number[]];
    for (const key of keys) {
      this.used.add(startOfKey(key));
      if (this.knows(key)) continue;
      if (startOfKey(key) < this.packsBefore) {
        over.push(hourKeyOf(key));
        this.hours.set(hourKeyOf(key), false);
      } else {
        open.push(key);
        this.loose.add(key);
      }
    }
    // Another caller may have begun to read some of them.
    if (over.length + open.length > 0)
      this.reading = Promise.all([this.reading, this.read(sql, over, open)]).then(() => undefined);
    await this.reading;
  }

  /** Whether it has been loaded, so that `load` would read nothing. */
  knows(key: number): boolean {
    return this.hours.has(hourKeyOf(key)) || this.loose.has(key);
  }

  /** Of a block that has been loaded. */
  at(key: number): Value {
    const block = this.blocks.get(key);
    if (!block) return this.table.decode(key, undefined);
    return (block.value ??= this.table.decode(key, block.bytes));
  }

  /** For blocks that may be many and far apart: those that are not loaded are read, and not kept. */
  async peek(sql: Sql, keys: readonly number[]): Promise<Map<number, Value>> {
    await this.reading;
    const known = keys.filter((key) => this.knows(key)).map((key): [number, Value] => [key, this.at(key)]);
    const unknown = keys.filter((key) => !this.knows(key));
    const read = [...(await readBlocks(sql, this.table, unknown))];
    return new Map([...known, ...read.map(([key, bytes]): [number, Value] => [key, this.table.decode(key, bytes)])]);
  }

  /** The keys of all blocks in the hour of a loaded block, if that is packed. */
  packedHourOf(key: number): number[] | undefined {
    return this.hours.get(hourKeyOf(key)) ? this.storedKeysOf(hourKeyOf(key)) : undefined;
  }

  /** Returns the first keys of the hours that had not been packed, and now are. */
  async write(sql: Sql, changes: ReadonlyMap<number, Value>): Promise<number[]> {
    const keys = [...changes.keys()];
    await this.load(sql, keys);
    const packing = [...new Set(keys.map(hourKeyOf))].filter((key) => this.hours.has(key));
    const loose = keys.filter((key) => !this.hours.has(hourKeyOf(key)));
    return this.store(sql, packing, loose, changes);
  }

  /** Packs those of these hours that have loose rows and are over. Returns their first keys. */
  async pack(sql: Sql, hourKeys: readonly number[]): Promise<number[]> {
    await this.load(sql, hourKeys);
    const packing = hourKeys.filter((key) => this.hours.get(key) === false && this.storedKeysOf(key).length > 0);
    return this.store(sql, packing, [], new Map());
  }

  /**
   * Forgets all times but those that have been used since the last call, of whatever satellite. An idle transaction
   * displaces nothing, and an import does not displace the blocks of live stations. Returns about how many bytes are left.
   */
  trim(): number {
    const { blocks, hours, loose, used, packsBefore } = this;
    const usedHours = new Set([...used].map(hourOf));
    const isOpenUsed = [...used].some((start) => start >= packsBefore);
    const isDisplaced = (key: number, kept: ReadonlySet<GpsTime>): boolean =>
      !kept.has(startOfKey(key)) && (startOfKey(key) < packsBefore ? used.size > 0 : isOpenUsed);
    for (const key of hours.keys()) if (isDisplaced(key, usedHours)) hours.delete(key);
    for (const key of loose) if (isDisplaced(key, used)) loose.delete(key);
    let bytes = 0;
    blocks.forEach((block, key) => {
      if (!this.knows(key)) return void blocks.delete(key);
      if (isDisplaced(key, used)) block.value = undefined;
      bytes += block.value === undefined ? block.bytes.length : 2 * block.bytes.length + DECODED_BYTES;
    });
    used.clear();
    return bytes;
  }

  private storedKeysOf(hourKey: number): number[] {
    return keysOfHour(hourKey).filter((key) => this.blocks.has(key));
  }

  private async read(sql: Sql, hourKeys: readonly number[], keys: readonly number[]): Promise<void> {
    const rows = [...(await lookUpHours(sql, this.table, hourKeys)), ...(await lookUpRows(sql, this.table, keys))];
    for (const row of rows) this.note(row);
  }

  private note(row: StoredRow): void {
    if (row.blocks !== null) this.hours.set(keyOfRow(row), true);
    for (const [key, bytes] of blocksIn(this.table, row)) this.blocks.set(key, { bytes, value: undefined });
  }

  private async store(
    sql: Sql,
    hourKeys: readonly number[],
    looseKeys: readonly number[],
    changes: ReadonlyMap<number, Value>,
  ): Promise<number[]> {
    const { blocks, table } = this;
    const unpacked = hourKeys.filter((key) => !this.hours.get(key));
    const [gone, rows] = [unpacked.flatMap((key) => this.storedKeysOf(key)), [] as NewRow[]];
    changes.forEach((value, key) => {
      const bytes = table.encode(key, value);
      if (bytes) blocks.set(key, { bytes, value });
      else blocks.delete(key);
    });
    const bytesAt = (key: number): Buffer => (blocks.get(key) as Block<Value>).bytes;
    const summaryOf = (keys: readonly number[]): object => table.summarise(keys, (key) => this.at(key));
    for (const key of hourKeys) {
      const keys = this.storedKeysOf(key);
      this.hours.set(key, true);
      if (keys.length === 0) gone.push(key);
      else
        rows.push({
          key,
          ...packHour(key, new Map(keys.map((each) => [each, bytesAt(each)]))),
          summary: summaryOf(keys),
        });
    }
    for (const key of looseKeys) {
      if (blocks.has(key)) rows.push({ key, mask: null, bytes: bytesAt(key), summary: summaryOf([key]) });
      else gone.push(key);
    }
    await writeRows(sql, table, gone, rows);
    return unpacked;
  }
}
