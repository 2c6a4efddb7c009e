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

export const rangingTimelineSchema = z
  .object({
    from: timeSchema,
    to: timeSchema,
    resolution: z.int().describe('Seconds in one step'),
    kinds: z.array(
      z.object({ state: rangingStateSchema, partial: z.boolean().describe('For only part of each step') }),
    ),
    rows: z.array(
      z.object({
        prn: prnSchema,
        bands: z
          .array(z.tuple([z.int(), z.int(), z.int()]))
          .describe('Start and end in seconds after `from`, and an index into `kinds`. A gap is `not_monitored`.'),
      }),
    ),
  })
  .describe('Each step shows the worst ranging state that held at any time in it');

export type RangingPage = z.infer<typeof rangingPageSchema>;
export type RangingProblems = z.infer<typeof rangingProblemsSchema>;
export type Residuals = z.infer<typeof residualsSchema>;
export type RangingTimeline = z.infer<typeof rangingTimelineSchema>;
