import { z } from 'zod';
import { basisSchema, prnSchema, statusSchema, subjectFields, timeSchema } from './verdict.js';

export const bandKindSchema = z.object({
  status: statusSchema,
  basis: basisSchema,
  confirmed: z.boolean(),
  preOperational: z.boolean(),
  partial: z.boolean().describe('The status held for only part of each step; the rest was better, or unknown'),
});

export const timelineSchema = z
  .object({
    from: timeSchema,
    to: timeSchema,
    resolution: z.int().describe('Seconds in one step'),
    extent: z.object({ from: timeSchema, to: timeSchema }).nullable().describe('Of all the stored history'),
    kinds: z.array(bandKindSchema),
    rows: z.array(
      z.object({
        prn: prnSchema,
        ...subjectFields,
        bands: z
          .array(z.tuple([z.int(), z.int(), z.int()]))
          .describe('Start and end in seconds after `from`, and an index into `kinds`. A gap is not observed.'),
      }),
    ),
  })
  .describe('Each step shows the worst verdict that held at any time in it');

export const periodListSchema = z.object({
  items: z.array(
    z.object({
      from: timeSchema,
      to: timeSchema,
      satellites: z.int().describe('How many have a verdict in it'),
      frames: z.boolean().describe("Some verdicts come from receivers' frames"),
      records: z.boolean().describe('Some come from archive records'),
    }),
  ),
});

export type PeriodList = z.infer<typeof periodListSchema>;
export type BandKind = z.infer<typeof bandKindSchema>;
export type Timeline = z.infer<typeof timelineSchema>;
