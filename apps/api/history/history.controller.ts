import { Readable } from 'node:stream';
import { Controller, Get, Param, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { type HistoryPage, historyPageSchema } from '#contract';
import { CARRIERS, satelliteName, SIGNALS } from '#gps';
import { ZodPipe } from '#service';
import { answersInCsv } from '../csv.js';
import { Operation } from '../openapi/operation.js';
import {
  afterParameter,
  choiceParameter,
  formatParameter,
  knownAtParameter,
  limitParameter,
  periodOf,
  periodParameters,
  prnParameter,
  querySchema,
  satellitePath,
} from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { GetHistory, type HistoryFilter } from './get-history.js';
import { HISTORY_CSV_HEADER, historyCsvRows } from './history-csv.js';

const query = querySchema({
  ...periodParameters,
  carrier: choiceParameter(CARRIERS).optional(),
  signal: choiceParameter(SIGNALS).optional(),
  knownAt: knownAtParameter,
  limit: limitParameter(1000, 10_000),
  after: afterParameter(2),
  format: formatParameter,
});

@Controller('v1/satellites/:prn/history')
export class HistoryController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Operation({
    summary: "The intervals of one satellite's carriers and signals",
    description:
      'Whole intervals that overlap the period, by carrier or signal and then by time. `carrier` and `signal` each choose one history. CSV is not paged: it holds every interval.',
    path: satellitePath,
    query,
    answer: historyPageSchema,
    media: ['text/csv'],
  })
  async get(
    @Param('prn', new ZodPipe(prnParameter)) prn: number,
    @QueryParameters(query) parameters: z.output<typeof query>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<HistoryPage | Readable> {
    const filter = { ...parameters, ...periodOf(parameters), prn };
    const page = await this.queries.execute(new GetHistory(filter));
    if (!answersInCsv(reply, parameters.format, `${satelliteName(prn)}-history`)) return page;
    return Readable.from(this.csvFrom(page, filter), { objectMode: false });
  }

  private async *csvFrom(first: HistoryPage, filter: HistoryFilter): AsyncGenerator<string> {
    yield HISTORY_CSV_HEADER + historyCsvRows(first.items);
    for (let page = first; page.next !== null;) {
      page = await this.queries.execute(new GetHistory({ ...filter, after: query.shape.after.parse(page.next) }));
      yield historyCsvRows(page.items);
    }
  }
}
