import type { GpsTime, Signal } from '#gps';
import {
  type BlockAddress,
  type BlockContext,
  type Copy,
  hourOf,
  isUndisputed,
  NO_STATIONS,
  type Outcome,
  OUTCOMES,
  outcomesOf,
  stationNumbers,
  type StationSet,
} from '#health';
import { type Sql, write } from '../database/sql.js';

/** A copy and what became of it. One that does not say was accepted. */
type Fate = Copy & { readonly outcome?: Outcome };

/** In time order. */
export function fatesOf(block: readonly Copy[], context: BlockContext): readonly Fate[] {
  return isUndisputed(block, context) ? block : outcomesOf(block, context);
}

/** The changes of one signal in one hour. */
class Sheet {
  /** By station. */
  isChanged = new Uint8Array(0);
  /** In the order of OUTCOMES, and then by station. Undefined for an outcome that nobody had. */
  readonly counts: (Int32Array | undefined)[] = OUTCOMES.map(() => undefined);

  constructor(
    readonly hour: GpsTime,
    readonly signal: Signal,
  ) {}

  count(outcome: Outcome, stations: StationSet, by: number): void {
    if (stations === NO_STATIONS) return;
    const numbers = stationNumbers(stations);
    if (numbers[numbers.length - 1] >= this.isChanged.length) this.grow(2 * numbers[numbers.length - 1] + 1);
    const counts = (this.counts[OUTCOMES.indexOf(outcome)] ??= new Int32Array(this.isChanged.length));
    for (const station of numbers) {
      counts[station] += by;
      this.isChanged[station] = 1;
    }
  }

  private grow(length: number): void {
    const { isChanged } = this;
    (this.isChanged = new Uint8Array(length)).set(isChanged);
    this.counts.forEach((old, column) => old && (this.counts[column] = new Int32Array(length)).set(old));
  }
}

/** A large network's counts take longer to write than its verdicts. More rows than this wait in `tally_backlog`, as one. */
const MOST_AT_ONCE = 1000;

const FIELDS = ['station', 'hour', 'signal', ...OUTCOMES];
const ARRAYS = FIELDS.map((field, index) => `$${index + 1}::${field === 'signal' ? 'text' : 'int'}[]`).join();

/** Changes to the hourly counts of what became of each station's frames. */
export class Tallies {
  private readonly sheets = new Map<string, Sheet>();

  /** Counts a block's copies in place of those that had been counted. Returns whether any copy is new or fares differently. */
  replace({ signal, start }: BlockAddress, before: readonly Fate[], after: readonly Fate[]): boolean {
    const hour = hourOf(start);
    const sheet = this.sheets.get(hour + signal) ?? new Sheet(hour, signal);
    this.sheets.set(hour + signal, sheet);
    // Successive copies nearly always change alike, and are counted together.
    let run = { outcome: 'accepted' as Outcome, old: NO_STATIONS, stations: NO_STATIONS, length: 0 };
    const endRun = (): void => {
      sheet.count(run.outcome, run.stations & ~run.old, run.length);
      sheet.count(run.outcome, run.old & ~run.stations, -run.length);
    };
    const change = ({ outcome = 'accepted' }: Fate, old: StationSet, stations: StationSet): void => {
      if (stations === old) return;
      if (outcome === run.outcome && old === run.old && stations === run.stations) return void run.length++;
      if (run.length > 0) endRun();
      run = { outcome, old, stations, length: 1 };
    };

    const unmatched: (Fate | undefined)[] = [...before];
    let [first, differs] = [0, false];
    for (const copy of after) {
      while (first < before.length && before[first].time < copy.time) first++;
      let old: Fate | undefined;
      for (let at = first; !old && at < before.length && before[at].time === copy.time; at++) {
        if (!unmatched[at] || !faresAlike(before[at], copy)) continue;
        old = before[at];
        unmatched[at] = undefined;
      }
      differs ||= !old;
      change(copy, old?.stations ?? NO_STATIONS, copy.stations);
    }
    const gone = unmatched.filter((copy) => copy !== undefined);
    for (const copy of gone) change(copy, copy.stations, NO_STATIONS);
    endRun();
    return differs || gone.length > 0;
  }

  async write(sql: Sql): Promise<void> {
    // A large network has many thousand rows in every slot, so they go straight into the text of columns.
    const lists = FIELDS.map((): string[] => []);
    let rows = 0;
    for (const { hour, signal, isChanged, counts } of this.sheets.values()) {
      const stations: number[] = [];
      isChanged.forEach((is, station) => is && stations.push(station));
      if (stations.length === 0) continue;
      const all = (value: number | Signal): string => `${value},`.repeat(stations.length - 1) + value;
      const outcomes = counts.map((own) => (own ? stations.map((station) => own[station]).join() : all(0)));
      [stations.join(), all(hour), all(signal), ...outcomes].forEach((text, field) => lists[field].push(text));
      rows += stations.length;
    }
    if (rows === 0) return;
    const values = lists.map((list) => `{${list.join()}}`);
    if (rows <= MOST_AT_ONCE) await write(sql, adding(`unnest(${ARRAYS})`), values);
    else await write(sql, `INSERT INTO tally_backlog (${FIELDS.join()}) VALUES (${ARRAYS})`, values);
  }
}

function faresAlike(a: Fate, b: Fate): boolean {
  return a.bits === b.bits && (a.outcome ?? 'accepted') === (b.outcome ?? 'accepted');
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
