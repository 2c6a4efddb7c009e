import { Controller, Get, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { constellationSchema } from '#contract';
import { acceptsGzip } from '../negotiation.js';
import { Operation } from '../openapi/operation.js';
import { momentQuery } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetConstellation } from './get-constellation.js';

const HEADERS = { 'content-type': 'application/json; charset=utf-8', vary: 'accept-encoding' };

@Controller('v1/constellation')
export class ConstellationController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'The health of every carrier and signal of every satellite',
    query: momentQuery,
    answer: constellationSchema,
  })
  async get(
    @QueryParameters(momentQuery) asked: z.output<typeof momentQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const answer = await this.queries.execute(new GetConstellation(asked));
    const compress = acceptsGzip(reply.request.headers);
    if (compress) reply.header('content-encoding', 'gzip');
    reply.headers(HEADERS).send(compress ? answer.gzip : answer.json);
  }
}
