import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { HistoryPage } from '#contract';
import { type Carrier, fromUnixMs, type Signal } from '#gps';
import { declaredOutages, type Interval, type Period, type Subject, SUBJECTS } from '#health';
import {
  Catalogue,
  inSnapshot,
  readHead,
  readIntervals,
  readOutages,
  readRules,
  type Sql,
  StationDirectory,
} from '#store';
import { viewDeclared } from '../notices/view-declared.js';
import { pageMark } from '../parameters.js';
import { viewIntervals } from './view-intervals.js';

export interface HistoryFilter extends Period {
  readonly prn: number;
  readonly carrier?: Carrier;
  readonly signal?: Signal;
  readonly knownAt?: Date;
  readonly limit: number;
  /** The last interval of the page before: its subject's place in SUBJECTS, and its start. */
  readonly after?: readonly number[];
}

export class GetHistory extends Query<HistoryPage> {
  constructor(readonly filter: HistoryFilter) {
    super();
  }
}

@QueryHandler(GetHistory)
export class GetHistoryHandler implements IQueryHandler<GetHistory> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
    private readonly stations: StationDirectory,
  ) {}

  execute({ filter }: GetHistory): Promise<HistoryPage> {
    const { limit, knownAt } = filter;
    return inSnapshot(this.database, async (sql) => {
      const found = await readPage(sql, filter);
      const intervals = found.slice(0, limit);
      const { chains } = await this.catalogue.read(sql, knownAt);
      const outages = await readOutages(sql, intervals, chains, knownAt);
      const views = await viewIntervals(sql, this.stations, intervals);
      const last = intervals[limit - 1];
      const begun = { from: filter.from, to: Math.min(filter.to, fromUnixMs(knownAt?.getTime() ?? Date.now())) };
      const declared = filter.after ? [] : declaredOutages(chains, begun).filter(({ prn }) => prn === filter.prn);
      return {
        items: views.map((view, index) => ({ ...view, outage: outages.get(intervals[index]) })),
        next: found.length > limit ? pageMark(SUBJECTS.indexOf(last.subject), last.from) : null,
        rules: await readRules(sql, await readHead(sql)),
        ...(declared.length > 0 && { declared: declared.map(viewDeclared) }),
      };
    });
  }
}

/** By subject and then by time, as `assess` lists them. It reads past `limit` if there are more. */
async function readPage(sql: Sql, filter: HistoryFilter): Promise<Interval[]> {
  const { prn, from, to, knownAt, limit, after: [lastSubject, lastStart] = [-1, 0] } = filter;
  const page: Interval[] = [];
  for (const [index, subject] of SUBJECTS.entries()) {
    if (index < lastSubject || !isWanted(subject, filter) || page.length > limit) continue;
    const after = index === lastSubject ? lastStart : -Infinity;
    const scope = { prn, subject, from: Math.max(from, after + 1), to };
    // One more tells whether another page follows, and another may be the last of the page before.
    const [intervals] = await readIntervals(sql, [scope], { knownAt, limit: limit - page.length + 2 });
    page.push(...intervals.filter((interval) => interval.from > after));
  }
  return page;
}

function isWanted(subject: Subject, { carrier, signal }: HistoryFilter): boolean {
  return (!carrier && !signal) || subject === `carrier:${carrier}` || subject === `signal:${signal}`;
}
