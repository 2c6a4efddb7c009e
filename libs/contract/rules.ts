import { z } from 'zod';
import { PROFILES } from '#health';
import { timeSchema } from './verdict.js';

export const rulesSchema = z
  .object({
    version: z.int(),
    profile: z.enum(PROFILES),
    holdSeconds: z.int().describe('How long a verdict holds after the last reported slot'),
    minSites: z.int().describe('How many sites must back a signal for it to be usable'),
    rejudging: z
      .object({ from: timeSchema, to: timeSchema, done: z.number().describe('From 0 to 1') })
      .nullable()
      .describe('Verdicts in this period may still be those of other rules or sites. They are being judged again.'),
    olderBefore: timeSchema
      .nullable()
      .describe('Verdicts before this stay as earlier rules gave them, since retention has dropped their frames'),
  })
  .describe('What the history is judged by today');

export type RulesInForce = z.infer<typeof rulesSchema>;
