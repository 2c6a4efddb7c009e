import { fromUnixMs, type GpsTime } from '#gps';
import { blockStart, FUTURE_TOLERANCE_SECONDS, type Period } from '#health';
import { MEASURED_SECONDS, type StateRun } from '#ranging';
import { query, type Sql, write } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';

// What we believed of ranging before each vote that changed it, so that `knownAt` can undo the votes since.

/**
 * The pieces of one satellite's `old` runs in which the `voted` ones, which cover a whole block, say something else.
 * Every live epoch makes a nominal run reach a little further into the future. That is no change of mind, and is left out.
 */
export function supersededBy(voted: readonly StateRun[], old: readonly StateRun[], clock: GpsTime): StateRun[] {
  return voted.flatMap((run) => {
    const edges = old.flatMap(({ from, to }) => [from, to]).filter((time) => time > run.from && time < run.to);
    const times = [...new Set([run.from, ...edges, run.to])].sort((a, b) => a - b);
    return times.slice(1).flatMap((to, index) => {
      const from = times[index];
      const { state = 'not_monitored', rangeFault = false } = old.find((each) => holds(each, from)) ?? {};
      if (state === run.state && rangeFault === run.rangeFault) return [];
      const grows = state === 'not_monitored' && run.state === 'nominal' && old.some((each) => each.to === from);
      return grows && from > clock ? [] : { prn: run.prn, from, to, state, rangeFault };
    });
  });
}

export async function keepSuperseded(revision: Revision, block: GpsTime, pieces: readonly StateRun[]): Promise<void> {
  if (pieces.length === 0) return;
  await write(revision.sql, 'INSERT INTO range_superseded (starts, known_to, runs) VALUES ($1, $2, $3)', [
    block,
    revision.recordedAt,
    JSON.stringify(pieces.map(({ prn, from, to, state, rangeFault }) => [prn, from, to, state, rangeFault])),
  ]);
}

type StoredPiece = [prn: number, from: GpsTime, to: GpsTime, StateRun['state'], rangeFault: boolean];

/** Turns today's runs at a time into those that were believed at `knownAt`. Only their states can be relied on. */
export async function asKnownAt(
  sql: Sql,
  today: readonly StateRun[],
  time: GpsTime,
  knownAt: Date,
): Promise<StateRun[]> {
  // No epoch that was known then reaches this far.
  if (time > fromUnixMs(knownAt.getTime()) + FUTURE_TOLERANCE_SECONDS + MEASURED_SECONDS) return [];
  const rows = await query<{ runs: StoredPiece[] }>(
    sql,
    'SELECT runs FROM range_superseded WHERE starts = $1 AND known_to > $2 ORDER BY id DESC',
    [blockStart(time), knownAt],
  );
  const byPrn = new Map(today.map((run) => [run.prn, run]));
  for (const [prn, from, to, state, rangeFault] of rows.flatMap(({ runs }) => runs)) {
    if (holds({ from, to }, time)) byPrn.set(prn, { prn, from, to, state, rangeFault });
  }
  return [...byPrn.values()].filter(({ state }) => state !== 'not_monitored');
}

function holds({ from, to }: Period, time: GpsTime): boolean {
  return from <= time && time < to;
}
