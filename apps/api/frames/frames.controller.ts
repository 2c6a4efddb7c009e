import { Controller, Get, Param } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { z } from 'zod';
import { type FramePage, framePageSchema } from '#contract';
import { SIGNALS } from '#gps';
import { ZodPipe } from '#service';
import { Operation } from '../openapi/operation.js';
import {
  afterParameter,
  choiceParameter,
  limitParameter,
  periodOf,
  periodParameters,
  prnParameter,
  querySchema,
  satellitePath,
} from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetFrames } from './get-frames.js';

const query = querySchema({
  ...periodParameters,
  signal: choiceParameter(SIGNALS).optional(),
  limit: limitParameter(100, 1000),
  after: afterParameter(3),
});

@Controller('v1/satellites/:prn/frames')
export class FramesController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: "One satellite's raw and decoded frames, by time and signal",
    path: satellitePath,
    query,
    answer: framePageSchema,
  })
  get(
    @Param('prn', new ZodPipe(prnParameter)) prn: number,
    @QueryParameters(query) parameters: z.output<typeof query>,
  ): Promise<FramePage> {
    return this.queries.execute(new GetFrames({ ...parameters, ...periodOf(parameters), prn }));
  }
}
