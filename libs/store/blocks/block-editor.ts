import { type GpsTime, HOUR_SECONDS } from '#gps';
import { blockAddress, hourOf } from '#health';
import { type Sql, write } from '../database/sql.js';
import { blocksIn, type BlockTable, lookUpHours, lookUpRows } from './block-table.js';
import { blockColumns, BLOCKS, boundsOf, hourKeyOf, keyOfRow, keysOfHour } from './keys.js';
import { type Blocks, packHour, type StoredRow } from './packed-hour.js';

/** Nearly all live frames of an hour have come by this long after its end. */
const OPEN_SECONDS = HOUR_SECONDS / 4;

/** The hours before this one are written packed. Later ones are written loose, since they change in every slot. */
export function firstOpenHour(clock: GpsTime): GpsTime {
  return hourOf(clock - OPEN_SECONDS);
}

/** All that is stored for one hour of one track. */
interface Hour {
  blocks: Blocks;
  isPacked: boolean;
}

interface NewRow {
  readonly key: number;
  readonly mask: number | null;
  readonly bytes: Buffer;
  readonly summary: object;
}

/** Reads and writes the blocks of one table within one transaction, whether their hours are packed or loose. */
export class BlockEditor {
  /** The hours that are packed or are to be when they are written, by their first key. */
  private readonly hours = new Map<number, Hour>();
  /** The blocks of other hours that have been looked for. */
  private readonly loose = new Map<number, Buffer | undefined>();

  constructor(
    private readonly sql: Sql,
    private readonly table: BlockTable,
    private readonly packsBefore: GpsTime,
  ) {}

  async load(keys: readonly number[]): Promise<void> {
    const { sql, table, hours, loose } = this;
    const unknown = keys.filter((key) => !loose.has(key) && !hours.has(hourKeyOf(key)));
    const isOver = (key: number): boolean => blockAddress(key).start < this.packsBefore;
    const [over, open] = [[...new Set(unknown.filter(isOver).map(hourKeyOf))], unknown.filter((key) => !isOver(key))];
    for (const key of over) hours.set(key, { blocks: new Map(), isPacked: false });
    for (const key of open) loose.set(key, undefined);
    for (const row of [...(await lookUpHours(sql, table, over)), ...(await lookUpRows(sql, table, open))])
      this.note(row);
  }

  /** Of a block that has been loaded. */
  at(key: number): Buffer | undefined {
    return this.hours.get(hourKeyOf(key))?.blocks.get(key) ?? this.loose.get(key);
  }

  /** All blocks of the hour that a loaded block is in, if that is packed. */
  packedHourOf(key: number): Blocks | undefined {
    const hour = this.hours.get(hourKeyOf(key));
    return hour?.isPacked ? hour.blocks : undefined;
  }

  /** Undefined removes a block. Returns the first keys of the hours that it packed. */
  async write(changes: ReadonlyMap<number, Buffer | undefined>): Promise<number[]> {
    await this.load([...changes.keys()]);
    const packing = [...new Set([...changes.keys()].map(hourKeyOf))].filter((key) => this.hours.has(key));
    const { gone, rows } = this.repack(packing, changes);
    for (const [key, bytes] of changes) {
      if (this.hours.has(hourKeyOf(key))) continue;
      this.loose.set(key, bytes);
      if (bytes) rows.push({ key, mask: null, bytes, summary: this.table.summarise(new Map([[key, bytes]])) });
      else gone.push(key);
    }
    await this.store(gone, rows);
    return packing;
  }

  /** Packs those of these hours that have loose rows and are over. Returns their first keys. */
  async pack(hourKeys: readonly number[]): Promise<number[]> {
    await this.load(hourKeys);
    const packing = hourKeys.filter((key) => {
      const hour = this.hours.get(key);
      return hour && !hour.isPacked && hour.blocks.size > 0;
    });
    const { gone, rows } = this.repack(packing, new Map());
    await this.store(gone, rows);
    return packing;
  }

  private note(row: StoredRow): void {
    const [key, blocks] = [keyOfRow(row), blocksIn(this.table, row)];
    const hour = this.hours.get(hourKeyOf(key));
    if (row.blocks !== null) this.hours.set(key, { blocks, isPacked: true });
    else if (hour) hour.blocks.set(key, blocks.get(key) as Buffer);
    else this.loose.set(key, blocks.get(key));
  }

  private repack(
    hourKeys: readonly number[],
    changes: ReadonlyMap<number, Buffer | undefined>,
  ): { gone: number[]; rows: NewRow[] } {
    const [gone, rows] = [[] as number[], [] as NewRow[]];
    for (const hourKey of hourKeys) {
      const old = this.hours.get(hourKey) as Hour;
      const blocks: Blocks = new Map();
      for (const key of keysOfHour(hourKey)) {
        const bytes = changes.has(key) ? changes.get(key) : old.blocks.get(key);
        if (bytes) blocks.set(key, bytes);
      }
      if (!old.isPacked) gone.push(...old.blocks.keys());
      if (blocks.size === 0) gone.push(hourKey);
      else rows.push({ key: hourKey, ...packHour(hourKey, blocks), summary: this.table.summarise(blocks) });
      this.hours.set(hourKey, { blocks, isPacked: true });
    }
    return { gone, rows };
  }

  private async store(gone: readonly number[], rows: readonly NewRow[]): Promise<void> {
    const { name, column, summary } = this.table;
    if (gone.length > 0) {
      await write(
        this.sql,
        `DELETE FROM ${name} WHERE (prn, signal, starts) IN (SELECT * FROM ${BLOCKS}) AND starts BETWEEN $4 AND $5`,
        [...blockColumns(gone), ...boundsOf(gone)],
      );
    }
    if (rows.length === 0) return;
    // pg sends one buffer as it is, but would spell out an array of them in hex.
    let end = 1;
    const described = rows.map(({ key, mask, bytes: { length }, summary }) => {
      const { prn, signal, start } = blockAddress(key);
      return { prn, signal, starts: start, blocks: mask, first: (end += length) - length, length, ...summary };
    });
    const others = ['blocks', ...Object.keys(summary)];
    const types = Object.entries(summary).map(([field, type]) => `, ${field} ${type}`);
    await write(
      this.sql,
      `INSERT INTO ${name} (prn, signal, starts, ${column}, ${others.join()})
       SELECT prn, signal, starts, substr($2::bytea, first, length), ${others.join()} FROM json_to_recordset($1)
         AS new (prn smallint, signal text, starts int, blocks int, first int, length int ${types.join('')})
       ON CONFLICT (prn, signal, starts) DO UPDATE SET ${[column, ...others].map((field) => `${field} = excluded.${field}`).join()}`,
      [JSON.stringify(described), Buffer.concat(rows.map(({ bytes }) => bytes))],
    );
  }
}
