import { Controller, Get, Param } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type Satellite, satelliteSchema } from '#contract';
import { ZodPipe } from '#service';
import { Operation } from '../openapi/operation.js';
import { momentQuery, prnParameter, satellitePath } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetSatellite } from './get-satellite.js';

@Controller('v1/satellites/:prn')
export class SatelliteController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'One satellite, with its evidence, configuration, almanac views, advisories and notices',
    path: satellitePath,
    query: momentQuery,
    answer: satelliteSchema,
  })
  get(
    @Param('prn', new ZodPipe(prnParameter)) prn: number,
    @QueryParameters(momentQuery) asked: z.output<typeof momentQuery>,
  ): Promise<Satellite> {
    return this.queries.execute(new GetSatellite(prn, asked));
  }
}
