import type { DataSource } from 'typeorm';
import { type StationNamer, stationNumbers, type StationSet } from '#health';
import { query, type Sql, write } from '../database/sql.js';

/** Stations by name and number. A station keeps its number for ever, so this only ever has to learn more. */
export class StationDirectory {
  private readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();

  /** Numbers the stations that are new. They are numbered without gaps, which keeps sets of them small. */
  async enrol(database: DataSource, names: Iterable<string>, at: Date): Promise<void> {
    const unknown = [...names].filter((name) => !this.numbers.has(name));
    if (unknown.length === 0) return;
    await database.transaction('READ COMMITTED', async (sql) => {
      await write(sql, 'SELECT FROM head FOR UPDATE');
      await write(
        sql,
        `INSERT INTO station (id, name, first_heard_at, last_heard_at)
         SELECT (SELECT coalesce(max(id), -1) FROM station) + row_number() OVER (), name, $2, 'epoch'
         FROM unnest($1::text[]) AS new (name) WHERE NOT EXISTS (SELECT FROM station WHERE name = new.name)`,
        [unknown, at],
      );
      // A file may be known as another's twin, and a station be decided on, before it has a number.
      await write(
        sql,
        `UPDATE head SET site_stamp = gen_random_uuid() WHERE EXISTS (SELECT FROM file_content WHERE source = ANY ($1))
           OR EXISTS (SELECT FROM decision WHERE station = ANY ($1) OR terms->>'name' = ANY ($1))`,
        [unknown],
      );
    });
    await this.learn(database);
  }

  /** Only for stations that have been enrolled. */
  numberOf(name: string): number {
    return this.numbers.get(name) as number;
  }

  /** A namer that knows at least these stations. */
  async namer(sql: Sql, stations: StationSet): Promise<StationNamer> {
    if ((stationNumbers(stations).at(-1) ?? -1) >= this.names.length) await this.learn(sql);
    return (number) => this.names[number];
  }

  private async learn(sql: Sql): Promise<void> {
    const rows = await query<{ id: number; name: string }>(
      sql,
      'SELECT id, name FROM station WHERE id >= $1 ORDER BY id',
      [this.names.length],
    );
    for (const { id, name } of rows) {
      this.names[id] = name;
      this.numbers.set(name, id);
    }
  }
}

/** Whether any station has sent live data in the minute before a time. */
export async function hasLiveStations(sql: Sql, at: Date): Promise<boolean> {
  const found = await query(
    sql,
    "SELECT FROM station WHERE last_live_at > $1::timestamptz - interval '1 min' LIMIT 1",
    [at],
  );
  return found.length > 0;
}
