import type { Readable } from 'node:stream';
import { Controller, Get, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { Operation } from '../openapi/operation.js';
import { choiceParameter, periodOf, periodParameters, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { EXPORT_FORMATS, ExportEvidence } from './export-evidence.js';

const query = querySchema({ ...periodParameters, format: choiceParameter(EXPORT_FORMATS).default('lines') });

const FILE_NAMES = { lines: 'navhealth.ndjson', rinex: 'navhealth.rnx' };

@Controller('v1/export')
export class ExportController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'The stored evidence, as frame lines or as RINEX navigation data',
    description: 'Streamed, at any size. The header `navhealth-warning` says if something had to be left out.',
    query,
    media: ['text/plain'],
  })
  async get(
    @QueryParameters(query) { format, ...period }: z.output<typeof query>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    const { body, warnings } = await this.queries.execute(new ExportEvidence(periodOf(period), format));
    reply
      .type('text/plain; charset=utf-8')
      .header('content-disposition', `attachment; filename="${FILE_NAMES[format]}"`);
    if (warnings.length > 0) reply.header('navhealth-warning', warnings.join(' '));
    return body;
  }
}
