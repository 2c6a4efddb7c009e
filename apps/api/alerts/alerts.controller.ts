import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { z } from 'zod';
import {
  type Alert,
  type AlertPage,
  alertPageSchema,
  alertSchema,
  type AlertSilence,
  type AlertSilenceList,
  alertSilenceListSchema,
  alertSilenceSchema,
  prnSchema,
} from '#contract';
import { DAY_SECONDS } from '#gps';
import { type Caller, CurrentCaller, ZodPipe } from '#service';
import { Operation } from '../openapi/operation.js';
import { choiceParameter, limitParameter, parameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { AcknowledgeAlert, ListAlerts } from './alerts.js';
import { EndSilence, ListSilences, SilenceSatellite } from './silences.js';

const idParameter = parameter('an id, which is a whole number', (text) => (/^\d{1,18}$/.test(text) ? text : undefined));
const idPath = z.object({ id: idParameter });

const note = z
  .string()
  .trim()
  .max(2000)
  .refine((text) => !/[\0\p{Cs}]/u.test(text), 'It must be text.');

const alertsQuery = querySchema({
  state: choiceParameter(['open', 'resolved', 'all']).default('open'),
  limit: limitParameter(100, 1000),
  after: idParameter.optional(),
});
const acknowledgementBody = z.strictObject({ note: note.default('') }).prefault({});
const silenceBody = z.strictObject({
  prn: prnSchema,
  seconds: z
    .int()
    .min(1)
    .max(366 * DAY_SECONDS),
  note: note.min(1),
});

@Controller('v1')
export class AlertsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly commands: CommandBus,
  ) {}

  @Get('alerts')
  @Operation({ summary: 'Alerts, the newest first', query: alertsQuery, answer: alertPageSchema })
  alerts(@QueryParameters(alertsQuery) { state, limit, after }: z.infer<typeof alertsQuery>): Promise<AlertPage> {
    return this.queries.execute(new ListAlerts(state, limit, after));
  }

  @Post('alerts/:id/acknowledge')
  @HttpCode(200)
  @Operation({
    summary: 'Say that someone has seen an alert',
    path: idPath,
    body: acknowledgementBody,
    answer: alertSchema,
  })
  acknowledge(
    @Param(new ZodPipe(idPath)) { id }: z.infer<typeof idPath>,
    @Body(new ZodPipe(acknowledgementBody)) body: z.infer<typeof acknowledgementBody>,
    @CurrentCaller() caller: Caller,
  ): Promise<Alert> {
    return this.commands.execute(new AcknowledgeAlert(id, caller.name, body.note));
  }

  @Get('silences')
  @Operation({ summary: 'The silences in force', answer: alertSilenceListSchema })
  silences(): Promise<AlertSilenceList> {
    return this.queries.execute(new ListSilences());
  }

  @Post('silences')
  @Operation({
    summary: "Hold back a satellite's webhooks for a time",
    body: silenceBody,
    status: 201,
    answer: alertSilenceSchema,
  })
  silence(
    @Body(new ZodPipe(silenceBody)) body: z.infer<typeof silenceBody>,
    @CurrentCaller() caller: Caller,
  ): Promise<AlertSilence> {
    return this.commands.execute(new SilenceSatellite(body.prn, body.seconds, caller.name, body.note));
  }

  @Delete('silences/:id')
  @Operation({ summary: 'End a silence now', path: idPath, answer: alertSilenceSchema })
  endSilence(@Param(new ZodPipe(idPath)) { id }: z.infer<typeof idPath>): Promise<AlertSilence> {
    return this.commands.execute(new EndSilence(id));
  }
}
