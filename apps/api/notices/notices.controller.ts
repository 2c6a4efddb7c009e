import { Controller, Get } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type NoticePage, noticePageSchema } from '#contract';
import { CHAIN_STATES } from '#health';
import { Operation } from '../openapi/operation.js';
import {
  afterParameter,
  choiceParameter,
  knownAtParameter,
  limitParameter,
  periodOf,
  periodParameters,
  prnParameter,
  querySchema,
} from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetNotices } from './get-notices.js';

const query = querySchema({
  prn: prnParameter.optional(),
  state: choiceParameter(CHAIN_STATES).optional(),
  ...periodParameters,
  knownAt: knownAtParameter,
  limit: limitParameter(100, 1000),
  after: afterParameter(1),
});

@Controller('v1/notices')
export class NoticesController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'NANUs, each chain folded into one outage',
    description: 'Newest first, upcoming ones too. `from` and `to` keep those whose window meets the period.',
    query,
    answer: noticePageSchema,
  })
  list(@QueryParameters(query) { from, to, after, ...filter }: z.infer<typeof query>): Promise<NoticePage> {
    return this.queries.execute(new GetNotices({ ...filter, after: after?.[0], period: periodOf({ from, to }) }));
  }
}
