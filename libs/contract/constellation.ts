import { z } from 'zod';
import { outageSchema } from './interval.js';
import {
  basisSchema,
  carrierSchema,
  cursorSchema,
  prnSchema,
  reasonSchema,
  signalSchema,
  statusSchema,
  timeSchema,
} from './verdict.js';

export const subjectStateSchema = z
  .object({
    status: statusSchema,
    reasons: z.array(reasonSchema),
    basis: basisSchema,
    since: timeSchema.nullable().describe('When this verdict began; null if nothing was ever known'),
    confirmed: z.boolean().describe('Two or more stations back it'),
    outage: outageSchema.optional(),
    lastEvidence: timeSchema.optional().describe('With `not_observed`, the last evidence, if there ever was any'),
    age: z.number().optional().describe('Seconds from `lastEvidence` to `at`'),
  })
  .describe('The verdict on one carrier or signal');

export const satelliteStateSchema = z.object({
  prn: prnSchema,
  name: z.string().describe('Such as G05'),
  svn: z.int().nullable(),
  block: z.string().nullable(),
  witnesses: z
    .int()
    .nullable()
    .describe('Stations with a valid frame of it in the last 30 s; null with `knownAt`, or where frames were pruned'),
  validUntil: timeSchema.nullable().describe('In an answer about now, when its first verdict runs out'),
  carriers: z.record(carrierSchema, subjectStateSchema),
  signals: z.record(signalSchema, subjectStateSchema),
});

/** What an answer about one moment says of itself. */
export const momentSchema = z.object({
  at: timeSchema,
  week: z.int().describe('The GPS week of `at`'),
  tow: z.number().describe('The GPS second of that week'),
  knownAt: timeSchema.nullable(),
  cursor: cursorSchema.describe('The last transition that this answer reflects: follow the feed from here'),
  latest: timeSchema.nullable().describe('The newest observation'),
  age: z.number().nullable().describe('Seconds from `latest` to `at`; null if `at` is earlier'),
  validUntil: timeSchema.nullable().describe('An answer about now must not be trusted after this; null for the past'),
  stalled: z.boolean().nullable().describe('The projection has stopped, so now is unknown; null for the past'),
});

export const simulatedSchema = z.boolean().describe('The data comes from the simulator');

export const constellationSchema = momentSchema.extend({
  simulated: simulatedSchema,
  satellites: z.array(satelliteStateSchema).describe('PRNs 1 to 32, and any other of which something is known'),
});

export type SubjectState = z.infer<typeof subjectStateSchema>;
export type SatelliteState = z.infer<typeof satelliteStateSchema>;
export type AnswerMoment = z.infer<typeof momentSchema>;
export type Constellation = z.infer<typeof constellationSchema>;
