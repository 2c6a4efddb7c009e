import { Controller, Get } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type PeriodList, periodListSchema, type Timeline, timelineSchema } from '#contract';
import { Operation } from '../openapi/operation.js';
import { checkPeriod, periodParameters, prnParameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetPeriods } from './get-periods.js';
import { GetTimeline } from './get-timeline.js';
import { resolutionParameter } from './resolution.js';

const query = querySchema({
  ...periodParameters,
  resolution: resolutionParameter,
  prn: prnParameter.optional().describe('Only this satellite, with its signals too'),
});

@Controller('v1')
export class TimelineController {
  constructor(private readonly queries: QueryBus) {}

  @Get('timeline')
  @Operation({
    summary: 'The history of every carrier as bands, for a chart',
    description: 'With no period, it covers all that is stored. A carrier with nothing to show has no row.',
    query,
    answer: timelineSchema,
  })
  get(@QueryParameters(query) filter: z.output<typeof query>): Promise<Timeline> {
    checkPeriod(filter);
    return this.queries.execute(new GetTimeline(filter));
  }

  @Get('periods')
  @Operation({
    summary: 'The periods that hold data',
    description: 'In time order. Gaps of up to an hour are passed over.',
    answer: periodListSchema,
  })
  periods(): Promise<PeriodList> {
    return this.queries.execute(new GetPeriods());
  }
}
