import { Controller, Get } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type RangingTimeline, rangingTimelineSchema } from '#contract';
import { Operation } from '../openapi/operation.js';
import { checkPeriod, periodParameters, prnParameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { resolutionParameter } from '../timeline/resolution.js';
import { GetRangingTimeline } from './get-ranging-timeline.js';

const query = querySchema({ ...periodParameters, resolution: resolutionParameter, prn: prnParameter.optional() });

@Controller('v1/ranging/timeline')
export class RangingTimelineController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'The ranging state of every satellite as bands, for a chart',
    description: 'By default, of the day from `from`, up to `to`, or up to now. A satellite never measured has no row.',
    query,
    answer: rangingTimelineSchema,
  })
  get(@QueryParameters(query) filter: z.output<typeof query>): Promise<RangingTimeline> {
    checkPeriod(filter);
    return this.queries.execute(new GetRangingTimeline(filter));
  }
}
