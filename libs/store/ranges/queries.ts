import { EVERY_PRN, type GpsTime } from '#gps';
import { BLOCK_SECONDS, blockStart, joinPeriods, type Period } from '#health';
import {
  joinRanging,
  type RangingInterval,
  residualsBehind,
  stationEpochs,
  type StationProblem,
  type TimedResidual,
} from '#ranging';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql } from '../database/sql.js';
import type { FoldBody } from './fold-rows.js';
import { readRuns, type StateRun } from './history.js';
import { readEpochs } from './inputs.js';
import { readSets } from './sets.js';
import { asKnownAt } from './superseded.js';

export function storablePeriod({ from, to }: Period): Period {
  return { from: storableTime(from), to: storableTime(Math.ceil(to)) };
}

/** Each satellite's state at a time, by PRN. One that is absent is not monitored. */
export async function readRanging(sql: Sql, at: GpsTime, knownAt?: Date): Promise<Map<number, StateRun>> {
  const time = storableTime(at);
  const today = (await readRuns(sql, EVERY_PRN, { from: time, to: time })).filter(({ to }) => to > time);
  const runs = knownAt ? await asKnownAt(sql, today, time, knownAt) : today;
  return new Map(runs.map((run) => [run.prn, run]));
}

/** The whole intervals that meet a period, by satellite and then time, without those that are `not_monitored`. */
export async function readRangingRuns(sql: Sql, prns: readonly number[], asked: Period): Promise<StateRun[]> {
  const period = storablePeriod(asked);
  return (await readRuns(sql, prns, period)).filter(({ from, to }) => from < period.to && to > period.from);
}

/** Adds who accused the satellite, and by how much. */
export async function withAccusers(sql: Sql, runs: readonly StateRun[]): Promise<RangingInterval[]> {
  const intervals: RangingInterval[] = [];
  for (const run of runs) {
    const statement =
      'SELECT body FROM range_accusation WHERE prn = $1 AND starts >= $2 AND starts < $3 ORDER BY starts';
    const rows =
      run.state === 'nominal'
        ? []
        : await query<{ body: RangingInterval }>(sql, statement, [run.prn, run.from, run.to]);
    intervals.push(joinRanging(rows.map(({ body }) => body)).at(0) ?? { ...run, accusers: [] });
  }
  return intervals;
}

/** By station and then time, from the first `limit` blocks of stations that had one. They last as long as the epochs. */
export async function readStationProblems(
  sql: Sql,
  asked: Period,
  limit: number,
): Promise<{ problems: StationProblem[]; truncated: boolean }> {
  const { from, to } = storablePeriod(asked);
  const rows = await query<{ problems: StationProblem[] }>(
    sql,
    'SELECT problems FROM range_fold WHERE problems IS NOT NULL AND starts >= $1 AND starts < $2 ORDER BY starts LIMIT $3',
    [blockStart(from), to, limit],
  );
  const pieces = rows
    .flatMap(({ problems }) => problems)
    .sort((a, b) => Number(a.station > b.station) - Number(a.station < b.station) || a.from - b.from);
  const problems = joinPeriods(pieces, (a, b) => a.station === b.station && a.code === b.code);
  return { problems: problems.filter((each) => each.from < to && each.to > from), truncated: rows.length === limit };
}

export interface StationResiduals {
  readonly station: string;
  readonly residuals: TimedResidual[];
}

/**
 * One satellite's residuals in a period, worked out again from the epochs. Of the stations that measured it, those that
 * had it over tolerance come first, and only `limit` are read.
 */
export async function readResiduals(
  sql: Sql,
  prn: number,
  asked: Period,
  { station, limit }: { readonly station?: string; readonly limit: number },
): Promise<{ stations: StationResiduals[]; measuring: number }> {
  const period = storablePeriod(asked);
  const folded = `range_fold JOIN station ON id = station WHERE starts >= $1 AND starts < $2`;
  const found = await query<{ name: string }>(
    sql,
    `SELECT name FROM ${folded} AND $3 = ANY (prns) AND ($4::text IS NULL OR name = $4)
     GROUP BY name ORDER BY bool_or($3 = ANY (accused)) DESC, name`,
    [blockStart(period.from), period.to, prn, station ?? null],
  );
  const stations = found.slice(0, limit).map(({ name }): StationResiduals => ({ station: name, residuals: [] }));
  const rows = await query<{ starts: GpsTime; body: FoldBody; problems: StationProblem[] | null }>(
    sql,
    `SELECT starts, body, problems FROM ${folded} AND name = ANY ($3) AND $4 = ANY (prns) ORDER BY starts`,
    [blockStart(period.from), period.to, stations.map((each) => each.station), prn],
  );
  const scopes = EVERY_PRN.map((each) => ({
    prn: each,
    from: period.from - BLOCK_SECONDS,
    to: period.to + BLOCK_SECONDS,
  }));
  const sets = await readSets(sql, scopes);
  for (const block of new Set(rows.map(({ starts }) => starts))) {
    const own = rows.filter(({ starts }) => starts === block);
    const packed = await readEpochs(
      sql,
      block,
      own.map(({ body }) => ({ station: body.station, from: block })),
    );
    own.forEach(({ body, problems }, index) => {
      const epochs = stationEpochs(packed[index], sets, body.surroundings);
      stations
        .find((each) => each.station === body.station)
        ?.residuals.push(...residualsBehind(prn, period, epochs, problems ?? []));
    });
  }
  return { stations, measuring: found.length };
}
