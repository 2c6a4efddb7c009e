import { type Bits, type GpsTime, type Signal } from '#gps';
import {
  type BlockAddress,
  hourOf,
  type JudgedCopy,
  NO_STATIONS,
  type Outcome,
  OUTCOMES,
  stationNumbers,
  type StationSet,
} from '#health';
import { type Sql, write } from '../database/sql.js';

interface Sheet {
  readonly hour: GpsTime;
  readonly signal: Signal;
  /** By station, with holes, and then in the order of OUTCOMES. */
  readonly counts: number[][];
}

/** A large network's counts take longer to write than its verdicts. More rows than this wait in `tally_backlog`, as one. */
const MOST_AT_ONCE = 1000;

const FIELDS = ['station', 'hour', 'signal', ...OUTCOMES];
const ARRAYS = FIELDS.map((field, index) => `$${index + 1}::${field === 'signal' ? 'text' : 'int'}[]`).join();

/** Changes to the hourly counts of what became of each station's frames. */
export class Tallies {
  private readonly sheets = new Map<string, Sheet>();

  /** Counts a block's copies in place of those that had been counted. Returns whether any copy is new or fares differently. */
  replace(address: BlockAddress, before: readonly JudgedCopy[], after: readonly JudgedCopy[]): boolean {
    const count = this.counter(address);
    const unmatched = new Map<Bits, JudgedCopy[]>();
    for (const copy of before) unmatched.set(copy.bits, [...(unmatched.get(copy.bits) ?? []), copy]);
    let differs = false;
    for (const { bits, time, outcome, stations } of after) {
      const alike = unmatched.get(bits) ?? [];
      const index = alike.findIndex((copy) => copy.time === time && copy.outcome === outcome);
      const counted = index < 0 ? NO_STATIONS : alike.splice(index, 1)[0].stations;
      differs ||= index < 0;
      if (stations === counted) continue;
      count(outcome, stations & ~counted, 1);
      count(outcome, counted & ~stations, -1);
    }
    const gone = [...unmatched.values()].flat();
    for (const { outcome, stations } of gone) count(outcome, stations, -1);
    return differs || gone.length > 0;
  }

  /** Returns a function that counts stations in one block, up or down. */
  private counter({ signal, start }: BlockAddress): (outcome: Outcome, stations: StationSet, by: 1 | -1) => void {
    const hour = hourOf(start);
    const sheet = this.sheets.get(hour + signal) ?? { hour, signal, counts: [] };
    this.sheets.set(hour + signal, sheet);
    let last = { stations: 0n, numbers: [] as number[] };
    return (outcome, stations, by) => {
      if (stations === NO_STATIONS) return;
      if (stations !== last.stations) last = { stations, numbers: stationNumbers(stations) };
      const column = OUTCOMES.indexOf(outcome);
      for (const station of last.numbers) (sheet.counts[station] ??= OUTCOMES.map(() => 0))[column] += by;
    };
  }

  async write(sql: Sql): Promise<void> {
    // A large network has many thousand rows in every slot, so they go straight into columns.
    const lists = FIELDS.map((): (number | Signal)[] => []);
    const [stations, hours, signals, ...outcomes] = lists;
    for (const { hour, signal, counts } of this.sheets.values()) {
      counts.forEach((own, station) => {
        stations.push(station);
        hours.push(hour);
        signals.push(signal);
        own.forEach((count, column) => outcomes[column].push(count));
      });
    }
    if (stations.length === 0) return;
    const values = lists.map((list) => `{${list.join()}}`);
    if (stations.length <= MOST_AT_ONCE) await write(sql, adding(`unnest(${ARRAYS})`), values);
    else await write(sql, `INSERT INTO tally_backlog (${FIELDS.join()}) VALUES (${ARRAYS})`, values);
  }
}

/** Adds the changes that were put off, unless they are all younger than `seconds`. */
export async function addPutOffTallies(sql: Sql, seconds = 0): Promise<void> {
  await write(
    sql,
    `WITH taken AS (DELETE FROM tally_backlog
       WHERE (SELECT min(written_at) FROM tally_backlog) <= clock_timestamp() - $1 * interval '1 s' RETURNING *)
     ${adding(`(SELECT own.* FROM taken, unnest(${FIELDS.join()}) AS own)`)}`,
    [seconds],
  );
}

function adding(rows: string): string {
  return `INSERT INTO station_tally AS old (${FIELDS.join()})
    SELECT station, hour, signal, ${OUTCOMES.map((name) => `sum(${name})`).join()} FROM ${rows} AS new (${FIELDS.join()}) GROUP BY 1, 2, 3
    ON CONFLICT (station, hour, signal) DO UPDATE SET ${OUTCOMES.map((name) => `${name} = old.${name} + excluded.${name}`).join()}`;
}
