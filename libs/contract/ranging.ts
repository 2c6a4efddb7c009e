import { z } from 'zod';
import { COMBINATION_NAMES, RANGING_STATES, STATION_PROBLEM_CODES } from '#ranging';
import { nextPageSchema } from './interval.js';
import { prnSchema, timeSchema } from './verdict.js';

export const rangingStateSchema = z.enum(RANGING_STATES);

export const rangingIntervalSchema = z
  .object({
    prn: prnSchema,
    state: rangingStateSchema,
    from: timeSchema,
    to: timeSchema.describe('For the present state, when it runs out unless more measurements come'),
    rangeFault: z.boolean().describe('It is faulted, or suspect while no other site measures it as good: not usable'),
    sites: z.int().optional().describe('The most sites that measured it at once, while some had it over tolerance'),
    accusers: z.array(z.string()).describe('The stations that had it over tolerance'),
    worst: z.object({ metres: z.number(), tolerance: z.number() }).optional().describe('Their largest residual'),
  })
  .describe("A longest run of one ranging state, by the stations' own pseudoranges");

export const rangingPageSchema = z.object({ items: z.array(rangingIntervalSchema), next: nextPageSchema });

export const rangingProblemsSchema = z.object({
  items: z.array(
    z.object({
      station: z.string(),
      code: z.enum(STATION_PROBLEM_CODES),
      from: timeSchema,
      to: timeSchema,
      detail: z.string(),
    }),
  ),
  truncated: z.boolean().describe('Later problems were left out: ask for a shorter period'),
});

const residualSchema = z.object({
  time: timeSchema,
  metres: z.number().describe('Measured, less what the data set in force predicts'),
  tolerance: z.number().describe('4.42 times the IAURA'),
  limit: z.number().describe('The tolerance, widened for a weak or single signal. A larger residual is over.'),
  combination: z.enum(COMBINATION_NAMES),
  counts: z.boolean().describe("False where the station's own ranges disagree, so that it is evidence of nothing"),
});

export const residualsSchema = z.object({
  prn: prnSchema,
  from: timeSchema,
  to: timeSchema,
  measuring: z.int().describe('How many stations measured it in the period, listed or not'),
  stations: z
    .array(z.object({ station: z.string(), residuals: z.array(residualSchema) }))
    .describe('Those that had it over tolerance first, then by name'),
});

const errorFigures = {
  rms: z.number().nullable().describe('Metres, of the range error averaged over the footprint'),
  p95: z.number().nullable(),
  worst: z.number().nullable().describe('The largest error of the worst-placed user'),
  samples: z.int(),
  overTolerance: z.int().describe("Samples in which the worst user's error passed the tolerance"),
  noReference: z
    .int()
    .describe('Epochs at which it was broadcast healthy, and the product had no orbit or clock for it'),
  coarse: z.boolean().describe('Some antenna offset was missing, or of another model than the product'),
};

const scoreSchema = z.object({
  table: z.string().describe('Of the SPS Performance Standard'),
  promise: z.string(),
  limit: z.number(),
  measured: z.number().nullable(),
  outcome: z.enum(['within', 'exceeded', 'not_shown']).describe('`not_shown`: there is too little data to tell'),
});

export const accuracySchema = z
  .object({
    ...errorFigures,
    compared: z.string(),
    from: timeSchema.nullable().describe('The first epoch'),
    to: timeSchema.nullable().describe('The last'),
    satelliteHours: z.number(),
    satellites: z
      .array(z.object({ prn: prnSchema, svn: z.int().optional(), block: z.string().optional(), ...errorFigures }))
      .readonly(),
    scorecard: z.array(scoreSchema).readonly(),
  })
  .describe('The range error of the broadcast against precise orbits and clocks');

export type RangingPage = z.infer<typeof rangingPageSchema>;
export type RangingProblems = z.infer<typeof rangingProblemsSchema>;
export type Residuals = z.infer<typeof residualsSchema>;
export type AccuracyView = z.infer<typeof accuracySchema>;
