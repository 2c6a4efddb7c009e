import { z } from 'zod';
import { OUTAGE_KINDS } from '#health';
import {
  basisSchema,
  prnSchema,
  reasonSchema,
  signalSchema,
  statusSchema,
  subjectFields,
  timeSchema,
} from './verdict.js';

export const outageSchema = z
  .object({
    kind: z.enum(OUTAGE_KINDS),
    nanu: z.int().nullable().describe('The latest notice that explains it, as YYYYNNN'),
    noticesLoaded: z
      .boolean()
      .optional()
      .describe('With `unannounced`. False if no notices of that time are loaded, so that it may have been announced'),
  })
  .describe('Whether an unhealthy verdict was announced. `pre_operational` is an L5 that has never been healthy.');

export const frameMarkSchema = z.object({
  signal: signalSchema,
  time: timeSchema,
  bits: z
    .array(z.tuple([z.int(), z.int()]))
    .describe('Each run of offending bits: its first, counted from 1, and its length'),
});

export const evidenceSchema = z.string().nullable().describe('The route that serves the frames that decided it');

export const intervalSchema = z
  .object({
    prn: prnSchema,
    ...subjectFields,
    status: statusSchema,
    from: timeSchema,
    to: timeSchema,
    reasons: z.array(reasonSchema),
    basis: basisSchema,
    confirmed: z.boolean().describe('Two or more sites back it'),
    stations: z.array(z.string()),
    decidedBy: z.array(frameMarkSchema),
    evidence: evidenceSchema,
    outage: outageSchema.optional(),
  })
  .describe('A longest run of one status, basis and set of reason codes, [from, to), with a signal or a carrier');

export const nextPageSchema = z.string().nullable().describe('Pass it as `after` for the next page; null on the last');

export type HistoryItem = z.infer<typeof intervalSchema>;
