import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { PeriodList } from '#contract';
import { fromUnixMs } from '#gps';
import { readPeriodsWithData } from '#store';
import { viewPeriod } from '../view-period.js';

export class GetPeriods extends Query<PeriodList> {}

@QueryHandler(GetPeriods)
export class GetPeriodsHandler implements IQueryHandler<GetPeriods> {
  constructor(private readonly database: DataSource) {}

  async execute(): Promise<PeriodList> {
    const periods = await readPeriodsWithData(this.database, Math.floor(fromUnixMs(Date.now())));
    return { items: periods.map((period) => ({ ...period, ...viewPeriod(period) })) };
  }
}
