import { z } from 'zod';
import { REASON_CODES } from '#health';
import { outageSchema } from './interval.js';
import { carrierSchema, prnSchema, statusSchema, timeSchema } from './verdict.js';

/** A CSV file holds one of these. */
export const REPORT_TABLES = ['satellites', 'outages', 'healthy'] as const;
export type ReportTable = (typeof REPORT_TABLES)[number];

const reportedOutageSchema = z
  .object({
    from: timeSchema,
    to: timeSchema,
    seconds: z.int(),
    causes: z.array(z.enum(REASON_CODES)),
    confirmed: z.boolean().describe('Two or more stations back some part of it'),
    ...outageSchema.shape,
  })
  .describe('A run of adjacent unhealthy intervals, cut to the period');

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
  satellites: z
    .array(carrierAvailabilitySchema)
    .describe('Each carrier of each satellite with a verdict in the period'),
  healthy: z
    .array(healthyCountSchema)
    .describe('The fewest and the most of those that were healthy at once in each step'),
});

export type Availability = z.infer<typeof availabilitySchema>;
export type ReportedOutage = z.infer<typeof reportedOutageSchema>;
