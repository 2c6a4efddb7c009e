import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { z } from 'zod';
import { prnSchema, type SetAside, type SetAsidePage, setAsidePageSchema, setAsideSchema } from '#contract';
import { DAY_SECONDS, fromUnixMs } from '#gps';
import { type Caller, CurrentCaller, Problem, ZodPipe } from '#service';
import { idParameter, idPath, noteField } from '../entries.js';
import { Operation } from '../openapi/operation.js';
import { limitParameter, prnParameter, querySchema, timeParameter } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { LiftSetAside, ListSetAsides, SetSatelliteAside } from './set-asides.js';

const LONGEST_DAYS = 366;

const listQuery = querySchema({
  prn: prnParameter.optional(),
  limit: limitParameter(100, 1000),
  after: idParameter.optional(),
});
const body = z.strictObject({
  prn: prnSchema,
  until: timeParameter.optional(),
  seconds: z.int().min(1).optional().describe('In place of `until`'),
  note: noteField.min(1),
});

@Controller('v1/set-asides')
export class SetAsidesController {
  constructor(
    private readonly queries: QueryBus,
    private readonly commands: CommandBus,
  ) {}

  @Get()
  @Operation({
    summary: 'Every time that a satellite was set aside, the newest first',
    query: listQuery,
    answer: setAsidePageSchema,
  })
  list(@QueryParameters(listQuery) filter: z.output<typeof listQuery>): Promise<SetAsidePage> {
    return this.queries.execute(new ListSetAsides(filter));
  }

  @Post()
  @Operation({
    summary: 'Make a satellite not usable, from now until a time',
    body,
    status: 201,
    answer: setAsideSchema,
  })
  create(
    @Body(new ZodPipe(body)) { prn, until, seconds, note }: z.output<typeof body>,
    @CurrentCaller() caller: Caller,
  ): Promise<SetAside> {
    if ((until === undefined) === (seconds === undefined))
      throw new Problem(400, 'Give its end as either `until` or `seconds`.');
    const from = Math.floor(fromUnixMs(Date.now()));
    const to = Math.ceil(until ?? from + Number(seconds));
    if (to <= from || to > from + LONGEST_DAYS * DAY_SECONDS) {
      throw new Problem(400, `It must end after now, and within ${LONGEST_DAYS} days.`);
    }
    return this.commands.execute(new SetSatelliteAside({ prn, from, to, note, author: caller.name }));
  }

  @Delete(':id')
  @Operation({ summary: 'Lift a set-aside now. It stays on the record.', path: idPath, answer: setAsideSchema })
  lift(
    @Param(new ZodPipe(idPath)) { id }: z.output<typeof idPath>,
    @CurrentCaller() caller: Caller,
  ): Promise<SetAside> {
    return this.commands.execute(new LiftSetAside(id, caller.name));
  }
}
