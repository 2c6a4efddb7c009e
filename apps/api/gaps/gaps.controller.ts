import { Controller, Get } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type GapPage, gapPageSchema } from '#contract';
import { Operation } from '../openapi/operation.js';
import { afterParameter, limitParameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetGaps } from './get-gaps.js';

const query = querySchema({ limit: limitParameter(100, 1000), after: afterParameter(1) });

@Controller('v1/gaps')
export class GapsController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'Evidence that was acknowledged, but that Kafka deleted before it reached the log',
    description: 'Newest first. The history of these periods was judged without it.',
    query,
    answer: gapPageSchema,
  })
  list(@QueryParameters(query) { limit, after }: z.infer<typeof query>): Promise<GapPage> {
    return this.queries.execute(new GetGaps(limit, after?.[0]));
  }
}
