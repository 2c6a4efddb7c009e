import type { GpsTime } from '#gps';
import { BLOCK_SECONDS, joinPeriods } from '#health';
import { DISTRUST_SECONDS, foldStation, PassFold, passesFrom, type Reading, stationEpochs } from '#ranging';
import type { Sql } from '../database/sql.js';
import type { Agenda, Task } from './agenda.js';
import { bodyOfFold, type Fold } from './fold-rows.js';
import type { FoldTable } from './folds.js';
import { readEpochs, readSurroundings, type ReadSurroundings } from './inputs.js';

/** A station's snapshot holds nothing for longer than this many blocks. */
const MEMORY_BLOCKS = Math.ceil(DISTRUST_SECONDS / BLOCK_SECONDS);

/**
 * Folds the stations of a task again, and puts those of their later folds on the agenda that start from a snapshot
 * that has changed. Epochs that only follow a fold's last are folded on from there. Answers whether any fold changed.
 */
export async function refold(sql: Sql, table: FoldTable, agenda: Agenda, block: GpsTime, task: Task): Promise<boolean> {
  const jobs = await jobsOf(sql, block, task, await table.in(sql, block));
  if (jobs.length === 0) return false;

  const [sets, packed] = [await table.setsIn(sql, block), await readEpochs(sql, block, jobs)];
  const changed: Fold[] = [];
  for (const [index, { station, around, old, kept, from }] of jobs.entries()) {
    const epochs = stationEpochs(packed[index], sets, around.surroundings);
    const until = (epochs.at(-1)?.time ?? from - 1) + 1;
    const before = kept ?? (await nearestFold(sql, table, block, station, -BLOCK_SECONDS))?.fold;
    const tracking = new PassFold(sets, kept?.passes ?? passesFrom(block, before?.passes ?? []));
    const period = { from, to: until };
    const { readings, problems, snapshot } = foldStation(station, period, tracking.passing(epochs), before?.snapshot);
    const measured = epochs.flatMap(({ residuals = [] }) => residuals.map(({ prn }) => prn));
    const fold: Fold = {
      station,
      until,
      surroundings: around.surroundings,
      lacksModel: around.lacksModel,
      snapshot,
      passes: tracking.passes,
      prns: [...new Set([...(kept?.prns ?? []), ...measured])].sort((a, b) => a - b),
      readings: joinReadings([...(kept?.readings ?? []), ...readings]),
      problems: joinProblems([...(kept?.problems ?? []), ...problems]),
    };
    if (!kept && old && isSame(bodyOfFold(fold), bodyOfFold(old))) continue;
    changed.push(fold);
    if (!kept && old && isSame(legacyOf(fold, block), legacyOf(old, block))) continue;
    const next = await nearestFold(sql, table, block, station, BLOCK_SECONDS);
    if (next) agenda.markStation(next.block, station, next.block);
  }
  if (changed.length > 0) await table.write(sql, block, changed);
  return changed.length > 0;
}

interface Job {
  readonly station: string;
  readonly around: ReadSurroundings;
  readonly old: Fold | undefined;
  /** The old fold, if it still stands and is only to be added to. */
  readonly kept: Fold | undefined;
  readonly from: GpsTime;
}

async function jobsOf(sql: Sql, block: GpsTime, task: Task, stored: ReadonlyMap<string, Fold>): Promise<Job[]> {
  const { moved, everyone = Infinity } = task;
  const others = moved === 'all' || everyone < Infinity ? stored.keys() : moved;
  const stations = [...new Set([...task.stations.keys(), ...others])];
  const unsure = stations.filter((station) => moved === 'all' || moved.has(station) || !stored.has(station));
  const read = new Map((await readSurroundings(sql, block, unsure)).map((around, index) => [unsure[index], around]));
  return stations.flatMap((station) => {
    const old = stored.get(station);
    const around = (read.get(station) ?? old) as ReadSurroundings;
    const newEpochs = task.stations.get(station) ?? Infinity;
    const stands =
      around === old || (around.lacksModel === old?.lacksModel && isSame(around.surroundings, old.surroundings));
    const kept = stands && old && old.until <= Math.min(newEpochs, everyone) ? old : undefined;
    return kept && newEpochs === Infinity ? [] : [{ station, around, old, kept, from: kept?.until ?? block }];
  });
}

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** All that a station's later folds take from this one. */
function legacyOf(fold: Fold, block: GpsTime): unknown {
  const { passes } = bodyOfFold({ ...fold, until: block, passes: passesFrom(block + BLOCK_SECONDS, fold.passes) });
  return [fold.snapshot, passes];
}

async function nearestFold(
  sql: Sql,
  table: FoldTable,
  start: GpsTime,
  station: string,
  step: number,
): Promise<{ block: GpsTime; fold: Fold } | undefined> {
  for (let count = 1; count <= MEMORY_BLOCKS; count++) {
    const block = start + count * step;
    const fold = (await table.in(sql, block)).get(station);
    if (fold) return { block, fold };
  }
  return undefined;
}

/** Folding on from the last epoch cuts every reading there. */
function joinReadings(readings: readonly Reading[]): Reading[] {
  const ordered = readings.toSorted((a, b) => a.prn - b.prn || a.from - b.from);
  return joinPeriods(
    ordered,
    (a, b) => a.prn === b.prn && a.says === b.says && a.evidence?.metres === b.evidence?.metres,
  );
}

function joinProblems(problems: Fold['problems']): Fold['problems'] {
  return joinPeriods(problems, (a, b) => a.code === b.code);
}
