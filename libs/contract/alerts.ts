import { z } from 'zod';
import { outageSchema } from './interval.js';
import { carrierSchema, prnSchema, reasonSchema, signalSchema, timeSchema } from './verdict.js';

const idSchema = z.string().regex(/^\d+$/);

export const alertSchema = z
  .object({
    id: idSchema,
    group: idSchema.describe("Shared by the alerts of one satellite's outage, which are acknowledged together"),
    kind: z.enum(['satellite', 'station']),
    state: z.enum(['open', 'resolved']),
    status: z
      .enum(['marginal', 'unhealthy', 'silent', 'unknown'])
      .describe(
        'The latest, or the last before it was resolved. `unknown`: an unusable data set, or with no carrier, the loss of all monitoring',
      ),
    summary: z.string(),
    prn: prnSchema.nullable(),
    carrier: carrierSchema.nullable(),
    signals: z.array(signalSchema).describe('Those on the carrier that are affected'),
    station: z.string().nullable().describe('The one that went silent'),
    reasons: z.array(
      reasonSchema.extend({ code: z.enum([...reasonSchema.shape.code.options, 'range_fault', 'ephemeris_step']) }),
    ),
    stations: z.array(z.string()).describe('Those that saw it'),
    confirmed: z.boolean(),
    outage: outageSchema.nullable(),
    since: timeSchema.describe('When it took effect'),
    link: z.string().optional().describe('To the console, if its address is known'),
    raisedAt: timeSchema,
    resolvedAt: timeSchema.nullable(),
    resolution: z
      .enum(['recovered', 'retracted', 'dismissed'])
      .nullable()
      .describe(
        '`retracted`: later data shows that it never was. `dismissed`: an operator has dealt with the station.',
      ),
    acknowledgement: z.object({ at: timeSchema, by: z.string(), note: z.string() }).nullable(),
    silenced: z.boolean().describe('Its satellite is silenced now'),
  })
  .describe('One carrier of one satellite that has got worse, or one station that has gone silent');
export type Alert = z.infer<typeof alertSchema>;

export const alertPageSchema = z.object({ items: z.array(alertSchema), next: idSchema.nullable() });
export type AlertPage = z.infer<typeof alertPageSchema>;

export const alertSilenceSchema = z.object({
  id: idSchema,
  prn: prnSchema,
  from: timeSchema,
  until: timeSchema,
  note: z.string(),
  by: z.string(),
});
export type AlertSilence = z.infer<typeof alertSilenceSchema>;

export const alertSilenceListSchema = z.object({ items: z.array(alertSilenceSchema) });
export type AlertSilenceList = z.infer<typeof alertSilenceListSchema>;

export const alertEventSchema = z
  .object({
    id: z.string().describe('The same on every attempt'),
    type: z.enum(['alert.raised', 'alert.escalated', 'alert.resolved']),
    timestamp: timeSchema,
    data: alertSchema,
  })
  .describe('The body of a webhook');
export type AlertEvent = z.infer<typeof alertEventSchema>;

export const webhookSchema = z.object({
  id: idSchema,
  name: z.string().describe('Its format and host. The rest of its URL may be a secret.'),
  state: z.enum(['working', 'failing', 'untried']).describe('By its last call'),
  deliveredAt: timeSchema.nullable(),
  failingSince: timeSchema.nullable(),
  cause: z.string().nullable(),
  waiting: z.int().describe('Calls still to be made'),
});
export type WebhookView = z.infer<typeof webhookSchema>;

export const webhookListSchema = z.object({ items: z.array(webhookSchema) });
export type WebhookList = z.infer<typeof webhookListSchema>;
