import { type GpsTime, HOUR_SECONDS, type Signal } from '#gps';
import { type BlockAddress, type Outcome, OUTCOMES, stationNumbers, type StationSet } from '#health';
import { columns, query, type Sql } from '../database/sql.js';

interface Sheet {
  readonly hour: GpsTime;
  readonly signal: Signal;
  /** By station, then in the order of OUTCOMES. */
  readonly counts: (number[] | undefined)[];
}

/** Changes to the hourly counts of what became of each station's frames. */
export class Tallies {
  private readonly sheets = new Map<string, Sheet>();

  /** Returns a function that counts stations in one block, up or down. */
  counter({ signal, start }: BlockAddress): (outcome: Outcome, stations: StationSet, by: 1 | -1) => void {
    const hour = start - (start % HOUR_SECONDS);
    const sheet = this.sheets.get(hour + signal) ?? { hour, signal, counts: [] };
    this.sheets.set(hour + signal, sheet);
    let last = { stations: 0n, numbers: [] as number[] };
    return (outcome, stations, by) => {
      if (stations !== last.stations) last = { stations, numbers: stationNumbers(stations) };
      const column = OUTCOMES.indexOf(outcome);
      for (const station of last.numbers) (sheet.counts[station] ??= OUTCOMES.map(() => 0))[column] += by;
    };
  }

  async write(sql: Sql): Promise<void> {
    const rows = [...this.sheets.values()].flatMap(({ hour, signal, counts }) =>
      counts.flatMap((own, station) => (own ? [{ station, hour, signal, own }] : [])),
    );
    if (rows.length === 0) return;
    await query(
      sql,
      `INSERT INTO station_tally AS old (station, hour, signal, ${OUTCOMES.join(', ')})
       SELECT * FROM unnest($1::int[], $2::int[], $3::text[], ${OUTCOMES.map((_, index) => `$${index + 4}::int[]`).join(', ')})
       ON CONFLICT (station, hour, signal) DO UPDATE SET
         ${OUTCOMES.map((name) => `${name} = old.${name} + excluded.${name}`).join(', ')}`,
      [
        ...columns(
          rows,
          ({ station }) => station,
          ({ hour }) => hour,
          ({ signal }) => signal,
        ),
        ...OUTCOMES.flatMap((_, column) => columns(rows, ({ own }) => own[column])),
      ],
    );
  }
}
