import { Controller, Get } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type Positions, positionsSchema } from '#contract';
import { Operation } from '../openapi/operation.js';
import { momentQuery } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetPositions } from './get-positions.js';

@Controller('v1/positions')
export class PositionsController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'Where the satellites are',
    description: 'Good to some kilometres: for maps and sky plots, not for navigation.',
    query: momentQuery,
    answer: positionsSchema,
  })
  get(@QueryParameters(momentQuery) asked: z.output<typeof momentQuery>): Promise<Positions> {
    return this.queries.execute(new GetPositions(asked));
  }
}
