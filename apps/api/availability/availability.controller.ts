import { Controller, Get, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { type Availability, availabilitySchema, REPORT_TABLES } from '#contract';
import { CARRIERS } from '#gps';
import { answersInCsv } from '../csv.js';
import { Operation } from '../openapi/operation.js';
import {
  choiceParameter,
  formatParameter,
  parameter,
  periodParameters,
  prnsParameter,
  querySchema,
} from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetAvailability } from './get-availability.js';
import { reportCsv } from './report-csv.js';

const query = querySchema({
  ...periodParameters,
  prn: prnsParameter.optional(),
  carrier: choiceParameter(CARRIERS).optional(),
  step: parameter('a whole number of seconds, for the count of healthy satellites', (text) =>
    /^[1-9]\d{0,8}$/.test(text) ? Number(text) : undefined,
  ).optional(),
  format: formatParameter,
  table: choiceParameter(REPORT_TABLES).default('satellites').describe('Which part of the report the CSV holds'),
});

@Controller('v1/availability')
export class AvailabilityController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'Availability, coverage and outages for each satellite and carrier',
    description: 'By default, of the last 30 days of the stored history. The period never reaches past the present.',
    query,
    answer: availabilitySchema,
    media: ['text/csv'],
  })
  async report(
    @QueryParameters(query) { prn: prns, carrier, format, table, ...request }: z.infer<typeof query>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Availability | string> {
    const carriers = carrier ? [carrier] : CARRIERS;
    const report = await this.queries.execute(new GetAvailability({ ...request, prns, carriers }));
    return answersInCsv(reply, format, `availability-${table}`) ? reportCsv(report, table) : report;
  }
}
