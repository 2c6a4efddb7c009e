import { EVERY_PRN, type GpsTime } from '#gps';
import { BLOCK_SECONDS, joinPeriods, type Period } from '#health';
import { type RangingInterval, type Reading, type SiteOf, type StateRun, voteRanging } from '#ranging';
import { columns, query, type Sql, write } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';
import type { Fold } from './fold-rows.js';
import { aftermath, type FoldTable } from './folds.js';
import { keepSuperseded, supersededBy } from './superseded.js';

export type { StateRun };

/** The stored runs that meet a period or touch its ends, by satellite and then time. */
export function readRuns(sql: Sql, prns: readonly number[], { from, to }: Period): Promise<StateRun[]> {
  return query(
    sql,
    `SELECT prn, starts AS from, ends AS to, state, range_fault AS "rangeFault" FROM unnest($1::smallint[]) AS wanted,
       LATERAL (SELECT * FROM range_interval WHERE prn = wanted AND starts <= $3 AND ends >= $2 AND starts >= coalesce(
         (SELECT max(starts) FROM range_interval WHERE prn = wanted AND starts < $2), $2) OFFSET 0) found
     ORDER BY prn, starts`,
    [prns, from, to],
  );
}

export interface Voted {
  readonly changed: boolean;
  /** Whether a fault now stands at the end of the block, or no longer does. That sways the vote in the next. */
  readonly sways: boolean;
}

/** Votes on every satellite in one block, and splices the result into the stored history. */
export async function vote(revision: Revision, table: FoldTable, block: GpsTime, siteOf: SiteOf): Promise<Voted> {
  const { sql, clock } = revision;
  const period = { from: block, to: block + BLOCK_SECONDS };
  const readings = readingsIn(period, await table.in(sql, block - BLOCK_SECONDS), await table.in(sql, block));
  const stored = await readRuns(sql, EVERY_PRN, period);
  const [gone, added, accusations]: [StateRun[], StateRun[], RangingInterval[]] = [[], [], []];
  const superseded: StateRun[] = [];
  let sways = false;
  for (const prn of EVERY_PRN) {
    const old = stored.filter((run) => run.prn === prn);
    const voted = voteRanging(prn, period, readings[prn], siteOf, runAt(old, block - 1)?.state);
    const runs = spliced(old, period, voted);
    gone.push(...old.filter((run) => !runs.some((other) => isSameRun(run, other))));
    added.push(...runs.filter((run) => !old.some((other) => isSameRun(run, other))));
    superseded.push(...supersededBy(voted, old, clock));
    accusations.push(...voted.filter(({ accusers }) => accusers.length > 0));
    sways ||= (runAt(old, period.to - 1)?.state === 'faulted') !== (voted.at(-1)?.state === 'faulted');
  }
  if (gone.length + added.length > 0) await writeRuns(sql, gone, added);
  await keepSuperseded(revision, block, superseded);
  if (accusations.length > 0 || stored.some(({ state }) => state !== 'nominal')) {
    await writeAccusations(sql, period, accusations);
  }
  return { changed: gone.length + added.length > 0, sways };
}

/** Folds never change, so what follows from each is worked out once for its own block and once for the next. */
const [inOwnBlock, inNextBlock] = [new WeakMap<Fold, readonly Reading[]>(), new WeakMap<Fold, readonly Reading[]>()];

/** By PRN. A measurement counts for less than a block, so no earlier fold reaches into this one. */
function readingsIn(period: Period, before: ReadonlyMap<string, Fold>, own: ReadonlyMap<string, Fold>): Reading[][] {
  const byPrn = [0, ...EVERY_PRN].map((): Reading[] => []);
  const add = (known: typeof inOwnBlock, fold: Fold, workOut: () => readonly Reading[]): void => {
    if (!known.has(fold)) known.set(fold, workOut());
    for (const reading of known.get(fold) ?? []) byPrn[reading.prn].push(reading);
  };
  for (const fold of own.values()) {
    add(inOwnBlock, fold, () => [...fold.readings, ...aftermath(fold, { from: fold.until, to: period.to }).readings]);
  }
  for (const fold of before.values()) {
    if (!own.has(fold.station)) add(inNextBlock, fold, () => aftermath(fold, period).readings);
  }
  return byPrn;
}

export function runAt(runs: readonly StateRun[], time: GpsTime): StateRun | undefined {
  return runs.find(({ from, to }) => from <= time && time < to);
}

function spliced(old: readonly StateRun[], { from, to }: Period, voted: readonly StateRun[]): StateRun[] {
  const pieces = [
    ...old.filter((run) => run.from < from).map((run) => ({ ...run, to: Math.min(run.to, from) })),
    ...voted.filter(({ state }) => state !== 'not_monitored'),
    ...old.filter((run) => run.to > to).map((run) => ({ ...run, from: Math.max(run.from, to) })),
  ];
  return joinPeriods(pieces, (a, b) => a.state === b.state && a.rangeFault === b.rangeFault);
}

function isSameRun(a: StateRun, b: StateRun): boolean {
  return a.from === b.from && a.to === b.to && a.state === b.state && a.rangeFault === b.rangeFault;
}

async function writeRuns(sql: Sql, gone: readonly StateRun[], added: readonly StateRun[]): Promise<void> {
  const ended = gone.filter((run) => !added.some(({ prn, from }) => prn === run.prn && from === run.from));
  await write(
    sql,
    `WITH ended AS (DELETE FROM range_interval WHERE (prn, starts) IN (SELECT * FROM unnest($1::smallint[], $2::int[])))
     INSERT INTO range_interval (prn, starts, ends, state, range_fault)
     SELECT * FROM unnest($3::smallint[], $4::int[], $5::int[], $6::text[], $7::boolean[])
     ON CONFLICT (prn, starts) DO UPDATE SET ends = excluded.ends, state = excluded.state, range_fault = excluded.range_fault`,
    [
      ...columns(ended, prnOf, startOf),
      ...columns(
        added,
        prnOf,
        startOf,
        ({ to }) => to,
        ({ state }) => state,
        ({ rangeFault }) => rangeFault,
      ),
    ],
  );
}

async function writeAccusations(sql: Sql, { from, to }: Period, pieces: readonly RangingInterval[]): Promise<void> {
  await write(sql, 'DELETE FROM range_accusation WHERE prn = ANY ($1::smallint[]) AND starts >= $2 AND starts < $3', [
    EVERY_PRN,
    from,
    to,
  ]);
  await write(
    sql,
    'INSERT INTO range_accusation (prn, starts, body) SELECT * FROM unnest($1::smallint[], $2::int[], $3::json[])',
    columns(pieces, prnOf, startOf, (piece) => JSON.stringify(piece)),
  );
}

const prnOf = ({ prn }: StateRun): number => prn;
const startOf = ({ from }: StateRun): GpsTime => from;
