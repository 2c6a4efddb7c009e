import { z } from 'zod';
import { SCORE_OUTCOMES } from '#health';
import { prnSchema, timeSchema } from './verdict.js';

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
  id: z.string().describe('Such as `continuity`'),
  table: z.string().describe('Of the SPS Performance Standard'),
  promise: z.string(),
  bound: z.enum(['at_most', 'at_least']),
  limit: z.number(),
  unit: z.enum(['metres', 'probability', 'share']).describe('Of `limit` and `measured`. A share is from 0 to 1.'),
  measured: z.number().nullable(),
  exposure: z.number().describe('How much data is behind it. The outcome speaks for no more of the period than that.'),
  exposureUnit: z.enum(['satellite-hours', 'hours', 'outages']),
  events: z.int().nullable().describe('Where something is counted: the cases against the promise'),
  doubtful: z.int().nullable().describe('The cases that the data leaves open. They count against `met`.'),
  outcome: z.enum(SCORE_OUTCOMES).describe('`not_shown`: the data can show neither of the others'),
  note: z.string().describe('The counts in words, and what is lacking'),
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
      .readonly()
      .describe('A PRN has one for each vehicle that had it'),
    scorecard: z.array(scoreSchema).readonly().describe('The promises that precise orbits can speak to'),
  })
  .describe('The range error of the broadcast against precise orbits and clocks');

export const scorecardSchema = z
  .object({
    from: timeSchema,
    to: timeSchema,
    scores: z.array(scoreSchema),
    accuracy: accuracySchema.omit({ scorecard: true }).describe('The range error behind some of them'),
  })
  .describe('A period beside the promises of the SPS Performance Standard');

export type AccuracyView = z.infer<typeof accuracySchema>;
export type Scorecard = z.infer<typeof scorecardSchema>;
