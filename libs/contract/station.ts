import { z } from 'zod';
import { outcomeSchema } from './frame.js';
import { nextPageSchema } from './interval.js';
import { expectedStationSchema, managementSchema, stationDecisionSchema } from './management.js';
import { placeSchema } from './position.js';
import { prnSchema, signalSchema, timeSchema } from './verdict.js';

export const stationStateSchema = z
  .enum(['online', 'late', 'silent', 'recording'])
  .describe('A `recording` has only ever sent files');

export const stationProblemSchema = z.object({
  code: z.enum(['outvoted', 'noisy', 'late', 'wrong_prn', 'wrong_time']),
  detail: z.string(),
});

const countsSchema = z.record(outcomeSchema, z.int()).describe('Frames, by what became of them');

export const stationSchema = z.object({
  id: z.string(),
  state: stationStateSchema,
  firstHeard: timeSchema,
  lastHeard: timeSchema.describe('When anything last arrived from it'),
  lastFrame: timeSchema.nullable().describe('The time of its newest frame'),
  latency: z.number().nullable().describe('Seconds from the end of its newest live frame to its arrival'),
  position: placeSchema.nullable(),
  signals: z.array(signalSchema).describe('Those of which it had valid frames within `window`'),
  skyAt: timeSchema.describe('The time of `satellites`: `at` if that was given, else `lastFrame`, else now'),
  satellites: z
    .array(
      z.object({
        prn: prnSchema,
        signals: z.array(signalSchema).describe('Those with a valid frame in the last 30 s; none if it is not heard'),
        azimuth: z.number().nullable().describe('Degrees from north; null without a position or an orbit'),
        elevation: z.number().nullable(),
      }),
    )
    .describe('Those that it tracks, and those above its horizon'),
  measuring: z
    .boolean()
    .nullable()
    .describe('Given `at`: it has pseudoranges of those three minutes or the three before'),
  window: z.object({ from: timeSchema, to: timeSchema }).nullable().describe('The hours that `counts` cover'),
  counts: countsSchema,
  problems: z.array(stationProblemSchema),
  management: managementSchema,
});

export const stationPageSchema = z.object({
  items: z.array(stationSchema),
  next: nextPageSchema,
  expected: z.array(expectedStationSchema).optional().describe('With `kind=live`, on the first page'),
});

export const stationDetailSchema = stationSchema.extend({
  hours: z.array(z.object({ from: timeSchema, signal: signalSchema, counts: countsSchema })).describe('Its last day'),
  decisions: z.array(stationDecisionSchema).describe('The newest first'),
});

export type StationState = z.infer<typeof stationStateSchema>;
export type StationProblem = z.infer<typeof stationProblemSchema>;
export type Station = z.infer<typeof stationSchema>;
export type StationPage = z.infer<typeof stationPageSchema>;
export type StationDetail = z.infer<typeof stationDetailSchema>;
