import { z } from 'zod';
import { REASON_CODES } from '#health';
import { outageSchema } from './interval.js';
import { declaredOutageSchema } from './notices.js';
import { carrierSchema, prnSchema, statusSchema, timeSchema } from './verdict.js';

/** A CSV file holds one of these. */
export const REPORT_TABLES = ['satellites', 'outages', 'healthy', 'constellation', 'declared'] as const;
export type ReportTable = (typeof REPORT_TABLES)[number];

const reportedOutageSchema = z
  .object({
    from: timeSchema,
    to: timeSchema,
    seconds: z.int().describe('The time seen unhealthy, which leaves out gaps in reception'),
    ongoing: z.boolean().describe('Nothing in the period shows that it ended: `to` is only when it was last seen'),
    causes: z.array(z.enum(REASON_CODES)),
    confirmed: z.boolean().describe('Two or more stations back some part of it'),
    ...outageSchema.shape,
  })
  .describe('Unhealthy intervals with nothing but gaps in reception between them, cut to the period');

const carrierAvailabilitySchema = z.object({
  prn: prnSchema,
  carrier: carrierSchema,
  seconds: z.record(statusSchema, z.int()).describe('The time in each status. They add up to the period.'),
  preOperationalSeconds: z.int().describe('The part of the unhealthy time that is pre-operational L5'),
  unconfirmedSeconds: z.int().describe('The part of the unhealthy time that is in `unconfirmedAlarms`'),
  availability: z.number().nullable().describe('Healthy time over the time observed, less those two parts: 0 to 1'),
  coverage: z.number().nullable().describe('Time observed over the time in which the carrier existed: 0 to 1'),
  outages: z.array(reportedOutageSchema),
  unconfirmedAlarms: z.array(reportedOutageSchema).describe('CRC and parity alarms that only one station saw'),
});

const constellationFiguresSchema = carrierAvailabilitySchema
  .pick({ carrier: true, availability: true, coverage: true })
  .extend({
    satellites: z.int().describe('Those of which this carrier was observed'),
    outages: z.int(),
    outageSeconds: z.int(),
  });

const reportedDeclarationSchema = declaredOutageSchema.extend({
  seconds: z
    .record(statusSchema, z.int())
    .describe('What was seen during it, within the period, on the first carrier of the report'),
});

const healthyCountSchema = z.object({
  carrier: carrierSchema,
  from: timeSchema,
  to: timeSchema,
  min: z.int(),
  max: z.int(),
});

export const availabilitySchema = z.object({
  from: timeSchema,
  to: timeSchema,
  step: z.int().describe('Seconds in one step of `healthy`'),
  constellation: z.array(constellationFiguresSchema).describe('For each carrier, all of `satellites` together'),
  satellites: z
    .array(carrierAvailabilitySchema)
    .describe('Each carrier of each satellite with a verdict in the period'),
  declared: z.array(reportedDeclarationSchema).describe('The outages that notices declare, observed or not'),
  healthy: z
    .array(healthyCountSchema)
    .describe('The fewest and the most of those that were healthy at once in each step'),
});

export type Availability = z.infer<typeof availabilitySchema>;
export type ReportedOutage = z.infer<typeof reportedOutageSchema>;
