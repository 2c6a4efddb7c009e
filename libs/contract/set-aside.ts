import { z } from 'zod';
import { prnSchema, timeSchema } from './verdict.js';

export const setAsideSchema = z
  .object({
    id: z.string().regex(/^\d+$/),
    prn: prnSchema,
    from: timeSchema,
    until: timeSchema.describe('The end that it was given, also if it was lifted earlier'),
    note: z.string(),
    by: z.string(),
    lifted: z.object({ at: timeSchema, by: z.string() }).nullable(),
  })
  .describe("An operator's decision that a satellite is not to be used. It changes `usable`, and no status.");

export const setAsidePageSchema = z.object({ items: z.array(setAsideSchema), next: z.string().nullable() });

export type SetAside = z.infer<typeof setAsideSchema>;
export type SetAsidePage = z.infer<typeof setAsidePageSchema>;
