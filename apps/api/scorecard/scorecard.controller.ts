import { Controller, Get, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { accuracySchema, type AccuracyView, type Scorecard, scorecardSchema } from '#contract';
import { Problem } from '#service';
import { answersInCsv } from '../csv.js';
import { Operation } from '../openapi/operation.js';
import { formatParameter, periodOf, periodParameters, prnsParameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetAccuracy } from './get-accuracy.js';
import { GetScorecard } from './get-scorecard.js';
import { accuracyCsv, scorecardCsv } from './scorecard-csv.js';

const scorecardQuery = querySchema({ ...periodParameters, format: formatParameter });
const accuracyQuery = querySchema({
  ...periodParameters,
  prn: prnsParameter.optional().describe('Lists only these, with commas. The totals stay those of all satellites.'),
  format: formatParameter,
});

@Controller('v1')
export class ScorecardController {
  constructor(private readonly queries: QueryBus) {}

  @Get('scorecard')
  @Operation({
    summary: 'A period beside the promises of the SPS Performance Standard',
    description: 'By default, of the last 30 days of the stored history. The period never reaches past the present.',
    query: scorecardQuery,
    answer: scorecardSchema,
    media: ['text/csv'],
  })
  async scorecard(
    @QueryParameters(scorecardQuery) { format, ...period }: z.infer<typeof scorecardQuery>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Scorecard | string> {
    const scorecard = await this.queries.execute(new GetScorecard(period, whenAbandoned(reply)));
    return answersInCsv(reply, format, 'scorecard') ? scorecardCsv(scorecard) : scorecard;
  }

  @Get('accuracy')
  @Operation({
    summary: 'The range error of each satellite against precise orbits',
    description: 'Without `from`, of the last seven days for which there are precise orbits.',
    query: accuracyQuery,
    answer: accuracySchema,
    media: ['text/csv'],
  })
  async accuracy(
    @QueryParameters(accuracyQuery) { format, prn: prns, ...period }: z.infer<typeof accuracyQuery>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<AccuracyView | string> {
    const all = await this.queries.execute(new GetAccuracy(periodOf(period), whenAbandoned(reply)));
    const accuracy = { ...all, satellites: all.satellites.filter(({ prn }) => prns?.includes(prn) ?? true) };
    return answersInCsv(reply, format, 'accuracy') ? accuracyCsv(accuracy) : accuracy;
  }
}

function whenAbandoned(reply: FastifyReply): AbortSignal {
  const controller = new AbortController();
  reply.raw.once('close', () => controller.abort(new Problem(408, 'The client stopped waiting.')));
  return controller.signal;
}
