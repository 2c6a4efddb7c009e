import type { Interval, Join } from '#health';
import {
  type Stamped,
  intervalOf,
  joinsOf,
  readOutlineRows,
  type Scope,
  STATION_COLUMNS,
  type StationColumns,
} from './intervals.js';
import { query, type Sql } from '../database/sql.js';

export interface StoredInterval {
  readonly id: string;
  readonly changedAt: Date;
  /** In their stored order. */
  readonly stations: readonly number[];
  readonly interval: Interval;
}

type Backing = Pick<StoredInterval, 'changedAt' | 'stations'> & { readonly joins: readonly Join[] };

/** Several times the number of intervals that can be open at once. */
const MOST_REMEMBERED = 2000;

/**
 * Reads the intervals that a transaction may change. In a large network nearly all of an interval is its stations, and
 * the same open intervals are read in every slot, so those are remembered for as long as the row's stamp is the same.
 */
export class StoredIntervals {
  private readonly backings = new Map<string, Backing>();

  async read(sql: Sql, scopes: readonly Scope[]): Promise<StoredInterval[][]> {
    if (this.backings.size > MOST_REMEMBERED) this.forget();
    const found = await readOutlineRows(sql, scopes);
    const known = new Map(this.backings);
    const stale = found
      .flat()
      .filter(({ id, changed_at }) => known.get(id)?.changedAt.getTime() !== changed_at.getTime());
    for (const row of await readBackings(
      sql,
      stale.map(({ id }) => id),
    )) {
      known.set(
        row.id,
        this.remember(row.id, { changedAt: row.changed_at, stations: row.stations, joins: joinsOf(row) }),
      );
    }
    return found.map((rows) =>
      rows.map((row) => {
        const { changedAt, stations, joins } = known.get(row.id) as Backing;
        return { id: row.id, changedAt, stations, interval: intervalOf(row, joins) };
      }),
    );
  }

  remember(id: string, backing: Backing): Backing {
    this.backings.set(id, backing);
    return backing;
  }

  /** For when what was remembered may not have been committed. */
  forget(): void {
    this.backings.clear();
  }
}

async function readBackings(sql: Sql, ids: readonly string[]): Promise<(Stamped & StationColumns)[]> {
  if (ids.length === 0) return [];
  return query(sql, `SELECT id, changed_at, ${STATION_COLUMNS} FROM health_interval WHERE id = ANY ($1)`, [ids]);
}
