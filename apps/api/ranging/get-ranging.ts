import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { RangingPage, RangingProblems } from '#contract';
import { EVERY_PRN } from '#gps';
import type { Period } from '#health';
import { type RangingState, viewRanging, viewStationProblem } from '#ranging';
import { inSnapshot, readRangingRuns, readStationProblems, withAccusers } from '#store';
import { pageMark } from '../parameters.js';

export interface RangingFilter {
  readonly period: Period;
  readonly prn?: number;
  readonly state?: RangingState | 'alarming';
  /** The PRN and the start of the last interval of the page before. */
  readonly after?: readonly number[];
  readonly limit: number;
}

export class GetRanging extends Query<RangingPage> {
  constructor(readonly filter: RangingFilter) {
    super();
  }
}

@QueryHandler(GetRanging)
export class GetRangingHandler implements IQueryHandler<GetRanging> {
  constructor(private readonly database: DataSource) {}

  execute({
    filter: { period, prn, state, after: [lastPrn, lastFrom] = [0, 0], limit },
  }: GetRanging): Promise<RangingPage> {
    return inSnapshot(this.database, async (sql) => {
      const prns = (prn === undefined ? EVERY_PRN : [prn]).filter((each) => each >= lastPrn);
      const runs = (await readRangingRuns(sql, prns, period))
        .filter((run) => run.prn > lastPrn || run.from > lastFrom)
        .filter((run) => (state === 'alarming' ? run.state !== 'nominal' : run.state === (state ?? run.state)));
      const items = (await withAccusers(sql, runs.slice(0, limit))).map(viewRanging);
      return { items, next: runs.length > limit ? pageMark(runs[limit - 1].prn, runs[limit - 1].from) : null };
    });
  }
}

export class GetRangingProblems extends Query<RangingProblems> {
  constructor(readonly period: Period) {
    super();
  }
}

/** A station that always has a problem fills 480 of these a day. */
const MAX_PROBLEM_BLOCKS = 50_000;

@QueryHandler(GetRangingProblems)
export class GetRangingProblemsHandler implements IQueryHandler<GetRangingProblems> {
  constructor(private readonly database: DataSource) {}

  async execute({ period }: GetRangingProblems): Promise<RangingProblems> {
    const { problems, truncated } = await readStationProblems(this.database, period, MAX_PROBLEM_BLOCKS);
    return { items: problems.map(viewStationProblem), truncated };
  }
}
