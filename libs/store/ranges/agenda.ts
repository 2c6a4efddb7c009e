import type { GpsTime } from '#gps';
import {
  BLOCK_SECONDS,
  blockStart,
  type Period,
  POSITION_LEAD_SECONDS,
  POSITION_LIFE_SECONDS,
  unitePeriods,
} from '#health';
import { MODEL_LEAD_SECONDS, MODEL_LIFE_SECONDS } from '#ranging';
import { columns, query, type Sql } from '../database/sql.js';
import type { PositionReport } from '../log/batch.js';

/** What must be judged again in one block. */
export interface Task {
  /** By station, the time from which its epochs may now say something else. */
  readonly stations: Map<string, GpsTime>;
  /** The same for every station that has a fold in the block. */
  everyone?: GpsTime;
  /** The stations whose surroundings may have changed. */
  moved: Set<string> | 'all';
  /** The votes may have changed, whether or not any fold does. */
  mustVote: boolean;
  /** It comes from the backlog, and must not go back there. */
  hasWaited?: true;
}

/** The blocks to judge again. They are taken earliest first, since judging one may add those after it. */
export class Agenda {
  private readonly tasks = new Map<GpsTime, Task>();
  /** The latest first. */
  private order: GpsTime[] = [];

  get isEmpty(): boolean {
    return this.order.length === 0;
  }

  at(block: GpsTime): Task {
    let task = this.tasks.get(block);
    if (!task) {
      this.tasks.set(block, (task = { stations: new Map(), moved: new Set(), mustVote: false }));
      this.order.splice(this.order.findLastIndex((other) => other > block) + 1, 0, block);
    }
    return task;
  }

  markStation(block: GpsTime, station: string, from: GpsTime): void {
    const { stations } = this.at(block);
    stations.set(station, Math.min(from, stations.get(station) ?? Infinity));
  }

  /** The blocks that have no new epochs and could be judged later, the latest first. */
  get postponable(): GpsTime[] {
    return this.order.filter((block) => this.at(block).stations.size === 0 && !this.at(block).hasWaited);
  }

  remove(blocks: readonly GpsTime[]): [GpsTime, Task][] {
    const removed = blocks.map((block): [GpsTime, Task] => [block, this.at(block)]);
    for (const block of blocks) this.tasks.delete(block);
    this.order = this.order.filter((block) => this.tasks.has(block));
    return removed;
  }

  *drain(): Generator<[GpsTime, Task]> {
    for (let block; (block = this.order.pop()) !== undefined; this.tasks.delete(block)) yield [block, this.at(block)];
  }

  /** For the periods in which another data set is in force. */
  async markSets(sql: Sql, periods: readonly Period[]): Promise<void> {
    const united = unitePeriods(periods);
    const blocks = united.map(({ from, to }) => ({ from: blockStart(from), to }));
    for (const { starts, place } of await openBlocksIn(sql, blocks)) {
      const task = this.at(starts);
      task.everyone = Math.min(task.everyone ?? Infinity, united[place - 1].from);
    }
  }

  /** For the times of new ionosphere models. */
  async markModels(sql: Sql, times: readonly GpsTime[]): Promise<void> {
    if (times.length === 0) return;
    const after = unitePeriods(times.map((time) => ({ from: time, to: time + MODEL_LIFE_SECONDS })));
    const before = unitePeriods(times.map((time) => ({ from: time - MODEL_LEAD_SECONDS, to: time })));
    const lacking = await query<{ starts: GpsTime }>(
      sql,
      `SELECT DISTINCT starts FROM unnest($1::int[], $2::int[]) AS scope (first, ends),
         LATERAL (SELECT starts FROM range_fold WHERE lacks_model AND starts >= first AND starts < ends OFFSET 0) found`,
      periodColumns(before),
    );
    for (const { starts } of [...(await openBlocksIn(sql, after)), ...lacking]) this.at(starts).moved = 'all';
  }

  /** A report reaches back only where the station has no earlier one that still counts. */
  async markPositions(sql: Sql, reports: readonly PositionReport[]): Promise<void> {
    if (reports.length === 0) return;
    const rows = await query<{ starts: GpsTime; name: string }>(
      sql,
      `SELECT DISTINCT starts, name FROM unnest($1::int[], $2::int[]) AS report (id, reported) JOIN station USING (id),
         LATERAL (SELECT reported - ${BLOCK_SECONDS} - CASE WHEN EXISTS (SELECT FROM station_position WHERE station = id
           AND time < reported AND time > reported - ${POSITION_LIFE_SECONDS}) THEN 0 ELSE ${POSITION_LEAD_SECONDS} END
           AS first) reach,
         LATERAL (SELECT starts FROM range_block WHERE starts > first AND starts < reported::bigint + ${POSITION_LIFE_SECONDS}
           AND EXISTS (SELECT FROM range_fold WHERE starts = range_block.starts AND station = id) OFFSET 0) found
       ORDER BY starts DESC`,
      columns(
        reports,
        ({ station }) => station,
        ({ time }) => time,
      ),
    );
    for (const { starts, name } of rows) {
      const { moved } = this.at(starts);
      if (moved !== 'all') moved.add(name);
    }
  }
}

function periodColumns(periods: readonly Period[]): unknown[] {
  return columns(
    periods,
    ({ from }) => from,
    ({ to }) => to,
  );
}

/** The blocks that still have their epochs, the latest first, each with the place of its period, counting from 1. */
async function openBlocksIn(sql: Sql, periods: readonly Period[]): Promise<{ starts: GpsTime; place: number }[]> {
  if (periods.length === 0) return [];
  return query(
    sql,
    `SELECT starts, place::int FROM unnest($1::bigint[], $2::bigint[]) WITH ORDINALITY AS scope (first, ends, place),
       LATERAL (SELECT starts FROM range_block WHERE starts >= first AND starts < ends AND NOT sealed OFFSET 0) found
     ORDER BY starts DESC`,
    periodColumns(periods),
  );
}
