import { z } from 'zod';
import { UNUSABLE_CODES } from '#health';
import { RANGING_STATES } from '#ranging';
import { outageSchema } from './interval.js';
import { rulesSchema } from './rules.js';
import { setAsideSchema } from './set-aside.js';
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

export const usabilitySchema = z.object({
  usable: z.boolean().describe('The one strict answer that a machine should act on'),
  unusableBecause: z.array(z.enum(UNUSABLE_CODES)),
  sites: z.int().describe('How many sites back the verdict at `at`'),
});

const epochSchema = z.object({ time: timeSchema, week: z.int(), tow: z.int().describe('As it is broadcast') });

export const dataSetSchema = z
  .object({
    signal: signalSchema.describe('Whose set it is'),
    issue: z.int().nullable().describe("LNAV's IODC"),
    toe: epochSchema,
    top: epochSchema.nullable().describe('CNAV and CNAV-2: the time of the prediction'),
    fitEnd: timeSchema,
    age: z
      .int()
      .describe('Seconds from when its oldest part was last read, or its record was sent or repeated, to `at`'),
    ura: z.number().nullable().describe('Metres; null if it predicts no accuracy'),
    iaura: z.number().nullable().describe('The integrity-assured URA at `at` for the worst user, in metres'),
    integrityStatus: z.boolean().nullable().describe('The integrity status flag; null for a record'),
    extendedOperations: z
      .enum(['short_term', 'long_term'])
      .nullable()
      .describe('LNAV: it has gone long without an upload'),
  })
  .describe('The data set behind a verdict');

export const subjectStateSchema = z
  .object({
    status: statusSchema,
    reasons: z.array(reasonSchema),
    basis: basisSchema,
    since: timeSchema.nullable().describe('When this verdict began; null if nothing was ever known'),
    confirmed: z
      .boolean()
      .describe('Two or more sites back it: about now, at this moment; otherwise, at some time of its interval'),
    outage: outageSchema.optional(),
    lastEvidence: timeSchema.optional().describe('With `not_observed`, the last evidence, if there ever was any'),
    age: z.number().optional().describe('Seconds from `lastEvidence` to `at`'),
    ...usabilitySchema.shape,
    dataSet: dataSetSchema.nullable(),
  })
  .describe('The verdict on one carrier or signal');

export const carrierStateSchema = subjectStateSchema.extend({
  worst: statusSchema.describe('The worst status of the signals on it that have a verdict'),
});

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
  carriers: z.record(carrierSchema, carrierStateSchema),
  signals: z.record(signalSchema, subjectStateSchema),
  ranging: z.object({ state: z.enum(RANGING_STATES) }).describe('What measured ranges say of it'),
  setAside: setAsideSchema.nullable(),
});

/** What an answer about one moment says of itself. */
export const momentSchema = z.object({
  at: timeSchema,
  week: z.int().describe('The GPS week of `at`'),
  tow: z.number().describe('The GPS second of that week'),
  knownAt: timeSchema.nullable(),
  cursor: cursorSchema.describe('The last transition that this answer reflects: follow the feed from here'),
  changeCursor: cursorSchema.nullable().describe('The same for the feed of changes; null with `knownAt`'),
  latest: timeSchema.nullable().describe('The newest observation'),
  age: z.number().nullable().describe('Seconds from `latest` to `at`; null if `at` is earlier'),
  validUntil: timeSchema
    .nullable()
    .describe('In an answer about now, when its first verdict runs out; null for the past'),
  stalled: z.boolean().nullable().describe('Data cannot be committed, so now is unknown; null for the past'),
  rules: rulesSchema,
});

export const simulatedSchema = z.boolean().describe('The data comes from the simulator');

export const constellationSchema = momentSchema.extend({
  simulated: simulatedSchema,
  satellites: z.array(satelliteStateSchema).describe('PRNs 1 to 32, and any other of which something is known'),
});

export type SubjectState = z.infer<typeof subjectStateSchema>;
export type CarrierState = z.infer<typeof carrierStateSchema>;
export type DataSet = z.infer<typeof dataSetSchema>;
export type SatelliteState = z.infer<typeof satelliteStateSchema>;
export type AnswerMoment = z.infer<typeof momentSchema>;
export type Constellation = z.infer<typeof constellationSchema>;
