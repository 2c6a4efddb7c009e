import { z } from 'zod';
import { OUTCOMES } from '#health';
import { nextPageSchema } from './interval.js';
import { prnSchema, signalSchema, timeSchema } from './verdict.js';

export const outcomeSchema = z.enum(OUTCOMES);

export const frameCopySchema = z
  .object({
    prn: prnSchema,
    signal: signalSchema,
    time: timeSchema.describe('The end of the frame'),
    week: z.int(),
    tow: z.int(),
    hex: z.string().describe('The bits as transmitted, upright, padded with zeros at the end'),
    length: z.int().describe('Bits'),
    valid: z.boolean().describe('It passes its CRC or parity'),
    outcome: outcomeSchema,
    excluded: z.literal(true).optional().describe('It is retracted or quarantined, and had no vote'),
    stations: z.array(z.string()),
    decoded: z.looseObject({ type: z.string() }).describe("Its fields, in the specifications' units"),
  })
  .describe('One distinct frame, with every station that sent it');

export const framePageSchema = z.object({ items: z.array(frameCopySchema), next: nextPageSchema });

export type FrameCopy = z.infer<typeof frameCopySchema>;
export type FramePage = z.infer<typeof framePageSchema>;
