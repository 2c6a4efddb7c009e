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
  type WebhookList,
  webhookListSchema,
  webhookSchema,
  type WebhookView,
} from '#contract';
import { type Caller, CurrentCaller, ZodPipe } from '#service';
import { idParameter, idPath, noteField } from '../entries.js';
import { Operation } from '../openapi/operation.js';
import { choiceParameter, limitParameter, querySchema, timeParameter } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { AcknowledgeAlert, ListAlerts } from './alerts.js';
import { EndSilence, ListSilences, LONGEST_SILENCE_SECONDS, SilenceSatellite } from './silences.js';
import { ListWebhooks, TestWebhook } from './webhooks.js';

const alertsQuery = querySchema({
  state: choiceParameter(['open', 'resolved', 'all']).default('open'),
  limit: limitParameter(100, 1000),
  after: idParameter.optional(),
});
const acknowledgementBody = z.strictObject({ note: noteField.default('') }).prefault({});
const silencesQuery = querySchema({
  scheduled: choiceParameter(['true', 'false']).default('false').describe('Also those that have not begun'),
});
const silenceBody = z
  .strictObject({
    prn: prnSchema,
    nanu: z.int().describe('A forecast or open notice, which gives the satellite, the window and a note'),
    from: timeParameter.describe('When it begins, in ISO 8601; by default now'),
    until: timeParameter.describe('When it ends, in place of `seconds`'),
    seconds: z.int().min(1).max(LONGEST_SILENCE_SECONDS),
    note: noteField.min(1),
  })
  .partial();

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
    summary: 'Say that someone has seen an alert, and the others of its outage',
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
  @Operation({ summary: 'The silences in force', query: silencesQuery, answer: alertSilenceListSchema })
  silences(@QueryParameters(silencesQuery) { scheduled }: z.infer<typeof silencesQuery>): Promise<AlertSilenceList> {
    return this.queries.execute(new ListSilences(scheduled === 'true'));
  }

  @Post('silences')
  @Operation({
    summary: "Hold back a satellite's webhooks for a time, now or later",
    body: silenceBody,
    status: 201,
    answer: alertSilenceSchema,
  })
  silence(
    @Body(new ZodPipe(silenceBody)) body: z.infer<typeof silenceBody>,
    @CurrentCaller() caller: Caller,
  ): Promise<AlertSilence> {
    return this.commands.execute(new SilenceSatellite(body, caller.name));
  }

  @Delete('silences/:id')
  @Operation({ summary: 'End a silence now, or cancel a scheduled one', path: idPath, answer: alertSilenceSchema })
  endSilence(@Param(new ZodPipe(idPath)) { id }: z.infer<typeof idPath>): Promise<AlertSilence> {
    return this.commands.execute(new EndSilence(id));
  }

  @Get('webhooks')
  @Operation({ summary: 'How each receiver of alerts is doing', answer: webhookListSchema })
  webhooks(): Promise<WebhookList> {
    return this.queries.execute(new ListWebhooks());
  }

  @Post('webhooks/:id/test')
  @HttpCode(200)
  @Operation({
    summary: 'Send a receiver one test message, and answer with how it went',
    path: idPath,
    answer: webhookSchema,
  })
  testWebhook(@Param(new ZodPipe(idPath)) { id }: z.infer<typeof idPath>): Promise<WebhookView> {
    return this.commands.execute(new TestWebhook(id));
  }
}
