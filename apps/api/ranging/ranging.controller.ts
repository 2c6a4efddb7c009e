import { Controller, Get, Param, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import {
  type RangingPage,
  rangingPageSchema,
  type RangingProblems,
  rangingProblemsSchema,
  type Residuals,
  residualsSchema,
} from '#contract';
import { isStationName } from '#health';
import { ZodPipe } from '#service';
import { answersInCsv } from '../csv.js';
import { Operation } from '../openapi/operation.js';
import {
  afterParameter,
  choiceParameter,
  formatParameter,
  limitParameter,
  parameter,
  periodOf,
  periodParameters,
  prnParameter,
  querySchema,
  satellitePath,
} from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetRanging, GetRangingHandler, GetRangingProblems, GetRangingProblemsHandler } from './get-ranging.js';
import { GetResiduals, GetResidualsHandler, residualsCsv } from './get-residuals.js';

export const RANGING_HANDLERS = [GetRangingHandler, GetRangingProblemsHandler, GetResidualsHandler];

const historyQuery = querySchema({
  prn: prnParameter.optional(),
  state: choiceParameter(['nominal', 'suspect', 'faulted', 'alarming'])
    .optional()
    .describe('`alarming` is suspect or faulted'),
  ...periodParameters,
  limit: limitParameter(200, 2000),
  after: afterParameter(2),
});
const problemsQuery = querySchema(periodParameters);
const residualsQuery = querySchema({
  ...periodParameters,
  station: parameter("a station's name", (text) => (isStationName(text) ? text : undefined)).optional(),
  limit: limitParameter(8, 20).describe('The most stations'),
  format: formatParameter,
});

@Controller('v1')
export class RangingController {
  constructor(private readonly queries: QueryBus) {}

  @Get('ranging')
  @Operation({
    summary: "Ranging history: what the stations' own pseudoranges say of each satellite",
    description:
      'The intervals that meet the period, by satellite and then time. Time that none covers is `not_monitored`.',
    query: historyQuery,
    answer: rangingPageSchema,
  })
  history(@QueryParameters(historyQuery) { from, to, ...filter }: z.infer<typeof historyQuery>): Promise<RangingPage> {
    return this.queries.execute(new GetRanging({ ...filter, period: periodOf({ from, to }) }));
  }

  @Get('ranging/problems')
  @Operation({
    summary: "When a station's pseudoranges could not be used, and why",
    description: 'By station and then time. They are kept for as long as the pseudoranges are.',
    query: problemsQuery,
    answer: rangingProblemsSchema,
  })
  problems(@QueryParameters(problemsQuery) period: z.infer<typeof problemsQuery>): Promise<RangingProblems> {
    return this.queries.execute(new GetRangingProblems(periodOf(period)));
  }

  @Get('satellites/:prn/residuals')
  @Operation({
    summary: 'The residuals behind a ranging state, by station',
    description: 'Of at most two hours. By default, of the half hour from `from`, up to `to`, or up to now.',
    path: satellitePath,
    query: residualsQuery,
    answer: residualsSchema,
    media: ['text/csv'],
  })
  async residuals(
    @Param(new ZodPipe(satellitePath)) { prn }: z.infer<typeof satellitePath>,
    @QueryParameters(residualsQuery) { format, ...request }: z.infer<typeof residualsQuery>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Residuals | string> {
    const residuals = await this.queries.execute(new GetResiduals(prn, request));
    return answersInCsv(reply, format, 'residuals') ? residualsCsv(residuals) : residuals;
  }
}
