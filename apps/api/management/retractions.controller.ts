import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { z } from 'zod';
import {
  type ImportPage,
  importPageSchema,
  type Retraction,
  type RetractionPage,
  retractionPageSchema,
  retractionSchema,
} from '#contract';
import { type Caller, CurrentCaller, Problem, ZodPipe } from '#service';
import { idParameter, idPath, noteField } from '../entries.js';
import { Operation } from '../openapi/operation.js';
import { limitParameter, querySchema, stationParameter, timeParameter } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { ListImports, ListRetractions, Retract, type Retracted, UndoRetraction } from './retractions.js';

const paging = { limit: limitParameter(100, 1000), after: idParameter.optional() };
const importsQuery = querySchema({ source: stationParameter.optional(), ...paging });
const retractionsQuery = querySchema({ station: stationParameter.optional(), ...paging });
const body = z.strictObject({
  station: stationParameter.optional(),
  from: timeParameter.nullish(),
  to: timeParameter.nullish(),
  import: idParameter.optional().describe('In place of a station and a period'),
  note: noteField.min(1),
});

function retractedBy({ station, from, to, import: id }: z.output<typeof body>): Retracted {
  if (id !== undefined && (station ?? from ?? to ?? null) === null) return { import: id };
  if (station === undefined || id !== undefined) {
    throw new Problem(400, 'Give either `station`, with `from` and `to` if you like, or `import`.');
  }
  if ((from ?? -Infinity) >= (to ?? Infinity)) throw new Problem(400, '`to` must come after `from`.');
  const whole = (time: number | null = null): number | undefined => (time === null ? undefined : Math.ceil(time));
  return { station, from: whole(from), to: whole(to) };
}

@Controller('v1')
export class RetractionsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly commands: CommandBus,
  ) {}

  @Get('imports')
  @Operation({ summary: 'What has come from files, the newest first', query: importsQuery, answer: importPageSchema })
  imports(@QueryParameters(importsQuery) filter: z.output<typeof importsQuery>): Promise<ImportPage> {
    return this.queries.execute(new ListImports(filter));
  }

  @Get('retractions')
  @Operation({ summary: 'Every retraction, the newest first', query: retractionsQuery, answer: retractionPageSchema })
  list(@QueryParameters(retractionsQuery) filter: z.output<typeof retractionsQuery>): Promise<RetractionPage> {
    return this.queries.execute(new ListRetractions(filter));
  }

  @Post('retractions')
  @Operation({
    summary: "Take an import, a station or a station's period out of every verdict",
    description: 'It answers once the history has been judged again, or after 20 s.',
    ...{ body, status: 201, answer: retractionSchema },
  })
  retract(@Body(new ZodPipe(body)) terms: z.output<typeof body>, @CurrentCaller() caller: Caller): Promise<Retraction> {
    return this.commands.execute(new Retract(retractedBy(terms), terms.note, caller.name));
  }

  @Delete('retractions/:id')
  @Operation({
    summary: 'Put retracted evidence back. The retraction stays on the record.',
    path: idPath,
    answer: retractionSchema,
  })
  undo(
    @Param(new ZodPipe(idPath)) { id }: z.output<typeof idPath>,
    @CurrentCaller() caller: Caller,
  ): Promise<Retraction> {
    return this.commands.execute(new UndoRetraction(id, caller.name));
  }
}
