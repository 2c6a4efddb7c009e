import { Controller, Get, Param } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { z } from 'zod';
import { type StationDetail, stationDetailSchema, type StationPage, stationPageSchema } from '#contract';
import { isStationName } from '#health';
import { ZodPipe } from '#service';
import { Operation } from '../openapi/operation.js';
import { atParameter, limitParameter, parameter, querySchema, stationParameter } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetStation } from './get-station.js';
import { GetStations } from './get-stations.js';

const at = atParameter
  .unwrap()
  .optional()
  .describe("The time of the sky: now, latest or a time. By default, each station's newest frame.");
const after = parameter('the `next` of an earlier page', (text) => {
  const name = Buffer.from(text, 'base64url').toString();
  return isStationName(name) && Buffer.from(name).toString('base64url') === text ? name : undefined;
});

const listQuery = querySchema({
  at,
  kind: z
    .enum(['live', 'recording'])
    .optional()
    .describe('`live`: streams and added stations, each under its newest name. By default, every name ever heard.'),
  limit: limitParameter(1000, 1000),
  after: after.optional(),
});
const stationQuery = querySchema({ at });

@Controller('v1/stations')
export class StationsController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: 'Every station: its link, its sky, and what became of its frames',
    query: listQuery,
    answer: stationPageSchema,
  })
  list(@QueryParameters(listQuery) filter: z.output<typeof listQuery>): Promise<StationPage> {
    return this.queries.execute(new GetStations(filter));
  }

  @Get(':id')
  @Operation({
    summary: 'One station, with its counts by hour and signal',
    path: z.object({ id: stationParameter }),
    query: stationQuery,
    answer: stationDetailSchema,
  })
  get(
    @Param('id', new ZodPipe(stationParameter)) name: string,
    @QueryParameters(stationQuery) query: z.output<typeof stationQuery>,
  ): Promise<StationDetail> {
    return this.queries.execute(new GetStation(name, query.at));
  }
}
